#pragma once

#include "framework/support/error.hpp"
#include "framework/support/log.hpp"
#include "stages/mesh/formats/formats.hpp"

#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace polyvem::fuzz {

/// What `topology` relies on.
inline void check_mesh(const Mesh& mesh) {
    for (const PointId point : mesh.points.ids()) {
        POLYVEM_ASSERT(std::isfinite(mesh.points.x[point]) && std::isfinite(mesh.points.y[point]) &&
                       std::isfinite(mesh.points.z[point]));
    }
    for (const auto* points : {&mesh.side_to_points.values, &mesh.facet_to_points.values}) {
        for (const PointId point : *points) {
            POLYVEM_ASSERT(point.index() < mesh.points.size());
        }
    }
    const auto check_labels = [](const auto& labels, std::size_t count) {
        for (const auto& label : labels) {
            POLYVEM_ASSERT(label.members.empty() || label.members.back().index() < count);
        }
    };
    check_labels(mesh.region_labels, mesh.element_to_sides.size());
    check_labels(mesh.boundary_labels, mesh.facet_to_points.size());
    for (const Mesh::Data& array : mesh.element_data) {
        POLYVEM_ASSERT(array.values.size() == array.width * mesh.element_to_sides.size());
    }
    for (const Mesh::Data& array : mesh.point_data) {
        POLYVEM_ASSERT(array.values.size() == array.width * mesh.points.size());
    }
    POLYVEM_ASSERT(mesh.element_to_sides.total() == mesh.side_to_points.size());
}

/// Grids and repeats stay small, and no other file is opened.
inline formats::ReadOptions small_and_alone() {
    return {.lattice_cells = 2000, .expanded_allowance = 100'000, .find_file = [](const std::string& /*name*/) {
                return std::nullopt;
            }};
}

/// Cuts the input at separators into `count` files and hands them to `read`, which may refuse them with an InputError.
template <class Read>
int with_files(const std::uint8_t* data, std::size_t size, std::size_t count, const Read& read) {
    constexpr std::string_view separator = "\n-- next file --\n";
    const LogRecorder silence;
    std::string_view rest(reinterpret_cast<const char*>(data), size);
    try {
        std::vector<std::vector<char>> copies; // Of the exact size, so that reading past the end is noticed.
        std::vector<formats::InputFile> files;
        while (files.size() < count) {
            const std::string_view part = rest.substr(0, rest.find(separator));
            rest.remove_prefix(std::min(rest.size(), part.size() + separator.size()));
            copies.emplace_back(part.begin(), part.end());
            files.push_back(formats::InputFile::from_bytes("input", {copies.back().data(), part.size()}));
        }
        read(files);
    } catch (const InputError&) {
    }
    return 0;
}

/// The input has a part for each ending, which stands for the files whose names have it, so nothing is read from the
/// disk. `read` gets the first part.
template <class Read>
int with_named_files(const std::uint8_t* data, std::size_t size, const std::vector<std::string>& endings,
                     const Read& read) {
    return with_files(data, size, endings.size(), [&](const std::vector<formats::InputFile>& parts) {
        formats::ReadOptions options = small_and_alone();
        options.find_file = [&](const std::string& path) -> std::optional<formats::InputFile> {
            for (std::size_t i = 0; i < endings.size(); ++i) {
                if (path.ends_with(endings[i]) && !parts[i].bytes.empty()) {
                    formats::InputFile file = parts[i];
                    file.name = path;
                    return file;
                }
            }
            return std::nullopt;
        };
        check_mesh(read(parts[0], options));
    });
}

} // namespace polyvem::fuzz

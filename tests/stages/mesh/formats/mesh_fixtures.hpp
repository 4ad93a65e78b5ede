#pragma once

#include "framework/support/error.hpp"
#include "framework/support/log.hpp"
#include "stages/mesh/formats/formats.hpp"
#include "tests/support/folders.hpp"

#include <doctest/doctest.h>

#include <filesystem>
#include <string>

namespace polyvem::test {

inline std::filesystem::path fixture(const std::string& name) {
    return source_folder() / "tests" / "meshes" / name;
}

inline std::string fixture_text(const std::string& name) {
    return std::string(formats::InputFile::load(fixture(name)).bytes);
}

/// Replaces every `from`, of which there must be one.
inline std::string replaced(std::string text, const std::string& from, const std::string& to) {
    REQUIRE(text.find(from) != std::string::npos);
    for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
        text.replace(at, from.size(), to);
    }
    return text;
}

/// A copy of the fixtures, in which files can be changed.
class FixtureCopy : public ScratchFolder {
public:
    FixtureCopy() { std::filesystem::copy(fixture(""), path(), std::filesystem::copy_options::recursive); }

    Mesh read_with(const std::string& name, const std::string& content) const {
        const LogRecorder silence;
        const std::filesystem::path file = write(name, content);
        return formats::read_mesh(file);
    }

    Mesh read_edited(const std::string& name, const std::string& from, const std::string& to) const {
        return read_with(name, replaced(fixture_text(name), from, to));
    }

    /// The message of the InputError, without the folder.
    std::string refusal(const std::string& name, const std::string& content) const {
        try {
            read_with(name, content);
        } catch (const InputError& error) {
            return replaced(error.what(), path().string() + '/', "");
        }
        return "it was read";
    }
};

/// Of convex cells, whichever way their sides point.
inline double volume_of_convex_cells(const Mesh& mesh) {
    double volume = 0;
    for (const ElementId cell : mesh.element_to_sides.ids()) {
        const IdRange<SideId> sides(mesh.element_to_sides.first(cell), mesh.element_to_sides.last(cell));
        const Vec3 apex = mesh.points[mesh.side_to_points[*sides.begin()][0]];
        for (const SideId side : sides) {
            const std::span<const PointId> points = mesh.side_to_points[side];
            double cone = 0;
            for (std::size_t i = 2; i < points.size(); ++i) {
                cone += dot(mesh.points[points[0]] - apex,
                            cross(mesh.points[points[i - 1]] - apex, mesh.points[points[i]] - apex));
            }
            volume += std::fabs(cone) / 6;
        }
    }
    return volume;
}

/// "name/number:member,member name/number:member".
template <class EntityId>
std::string describe_labels(const std::vector<Label<EntityId>>& labels) {
    std::vector<std::string> parts;
    for (const Label<EntityId>& label : labels) {
        std::vector<std::string> members;
        for (const EntityId member : label.members) {
            members.push_back(std::to_string(member.value));
        }
        parts.push_back(label.name + '/' + (label.number ? std::to_string(*label.number) : "") + ':' +
                        join(members, ","));
    }
    return join(parts, " ");
}

} // namespace polyvem::test

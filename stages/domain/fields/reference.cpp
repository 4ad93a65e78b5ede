#include "framework/parallel/ranks.hpp"
#include "framework/pipeline/stage.hpp"
#include "framework/support/activity.hpp"
#include "stages/domain/fields/data_file.hpp"
#include "stages/domain/fields/sources.hpp"
#include "stages/numerics/fields/follow.hpp"
#include "stages/numerics/reshaping/origins.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <utility>

namespace polyvem::fields {
namespace {

/// Data in the order of the mesh that `topology` connected. Only the first rank has them. Their name says where from.
struct GivenData {
    Mesh::Data data;
    bool on_points = false;
};

GivenData copy_of_array(const MeshArray& array, const Mesh& mesh) {
    const Mesh::Data& whole = *array.data;
    GivenData given{{fmt::format("the array '{}' of {}", whole.name, mesh.source)}, array.on_points};
    if (mesh.part.count > 1) {
        throw InputError(given.data.name + " cannot be used, since each rank has made its own part of that mesh");
    }
    given.data.width = array.component ? 1 : whole.width;
    given.data.values = Array<double>(whole.values.size() / whole.width * given.data.width);
    for_each_index(given.data.values.size(), [&](std::size_t i) {
        given.data.values[i] = whole.values[array.component ? i * whole.width + *array.component : i];
    });
    return given;
}

std::string bytes_of(const Declaration& declaration) {
    require_file(declaration);
    announce_reading(declaration.file);
    std::string bytes(std::filesystem::file_size(declaration.file), '\0');
    if (!std::ifstream(declaration.file, std::ios::binary).read(bytes.data(), std::ssize(bytes))) {
        declaration.entry.find("file")->fail(
            fmt::format("cannot read {}: {}", declaration.file, std::generic_category().message(errno)));
    }
    return bytes;
}

const char* which_mesh(bool is_reshaped) {
    return is_reshaped ? " before 'convert', 'shape', 'cut' or 'refine' changes it" : "";
}

/// For data in memory that do not say it.
bool belongs_to_points(const Declaration& declaration, std::size_t cells, std::size_t points, bool is_reshaped) {
    const std::size_t rows = declaration.in_memory->size() / declaration.width;
    if ((rows == cells) == (rows == points)) {
        const char* advice =
            "; say with 'per' which of them the rows belong to, as in {'values': ARRAY, 'per': 'cell'}";
        declaration.entry.fail(fmt::format("there are {}, and the mesh has {} and {}{}{}", counted(rows, "row"),
                                           counted(cells, "cell"), counted(points, "point"), which_mesh(is_reshaped),
                                           rows == cells ? advice : ""));
    }
    const bool per_point = rows == points;
    if (declaration.was_per_point && std::exchange(*declaration.was_per_point, per_point) == !per_point) {
        declaration.entry.fail(
            fmt::format("its {} would belong to the cells of one mesh of the sweep, and to the points of "
                        "another; a field fits only the mesh that it was made for",
                        counted(rows, "row")));
    }
    return per_point;
}

GivenData content_of_file(Declaration declaration, const Mesh& mesh, const reshaping::Reshaped* reshaped,
                          const Topology& topology) {
    const auto given_rows = [&](bool points) {
        if (reshaped != nullptr) {
            return points ? reshaped->given_points : reshaped->given_cells;
        }
        return row_count(mesh, topology, points);
    };
    if (declaration.in_memory && declaration.entry.find("per") == nullptr) {
        declaration.per_point =
            belongs_to_points(declaration, given_rows(false), given_rows(true), reshaped != nullptr);
    }
    const Table table = declaration.in_memory ? Table{*declaration.in_memory, declaration.width}
                                              : read_data_file(bytes_of(declaration), declaration);
    const std::size_t count = table.values.size();
    const std::size_t rows = given_rows(declaration.per_point);
    const bool has_rows = table.width > 0 && count == rows * table.width;
    if (!has_rows && !(table.may_run_on && count == rows)) {
        const auto entities = [](bool points) { return points ? "point" : "cell"; };
        const std::size_t found = table.width > 0 ? count / table.width : count;
        const std::size_t others = given_rows(!declaration.per_point);
        declaration.entry.fail(fmt::format(
            "{} has {}{}, and the mesh has {}{}{}", declaration.file,
            table.width > 1 ? fmt::format("{} of {} numbers", counted(found, "row"), table.width)
                            : counted(count, "number"),
            table.first_line > 1 ? fmt::format(" from line {} on", table.first_line) : "",
            counted(rows, entities(declaration.per_point)), which_mesh(reshaped != nullptr),
            found == others
                ? fmt::format("; for a value at each {0}, write 'per: {0}'", entities(!declaration.per_point))
                : ""));
    }
    Mesh::Data data{declaration.file, count / rows, Array<double>::copy_of(table.values)};
    if (reshaped != nullptr) {
        data = reshaping::carry(data, declaration.per_point, reshaped->origins);
    }
    return {std::move(data), declaration.per_point};
}

struct ReferenceFields {
    void operator()(const Wanted* asked, const Mesh& as_given, const reshaping::Last& last, const Topology& topology,
                    Values& values) const {
        const Mesh& mesh = last.reshaped != nullptr ? last.reshaped->mesh : as_given;
        const Wanted wanted = asked != nullptr ? *asked : Wanted();
        const auto add = [&](const std::string& name, const auto& fetch) {
            const GivenData given = is_first_rank() ? fetch() : GivenData();
            std::vector<std::vector<char>> sources(rank_count(), {given.data.name.begin(), given.data.name.end()});
            sources = all_to_all(sources);
            OnMesh field{name,
                         {sources.front().begin(), sources.front().end()},
                         on_any_rank(given.on_points),
                         over_ranks(given.data.width, first_of_two)};
            field.values = follow(given.data, field.on_vertices, mesh, topology);
            values.list.push_back(std::move(field));
        };
        for (const Declaration& declaration : wanted.declarations) {
            add(declaration.name, [&] {
                return declaration.file.empty() ? copy_of_array(find_array(mesh, declaration), mesh)
                                                : content_of_file(declaration, mesh, last.reshaped, topology);
            });
        }
        for (const Mention& mention : wanted.mentions) {
            const Declaration* declared = declaration_for(mention.name, wanted.declarations);
            // A declared k with one component has none that is called k_0.
            if (declared == nullptr ||
                (declared->name != mention.name && values.list[declared - wanted.declarations.data()].width == 1)) {
                add(mention.name, [&] { return copy_of_array(find_array(mesh, mention), mesh); });
            }
        }
    }
};

} // namespace

POLYVEM_STAGE("fields", "reference", ReferenceFields, "Looks values up by the user's numbers of cells and vertices");

} // namespace polyvem::fields

#include "stages/output/mesh_export/arrays.hpp"

#include "framework/parallel/ranks.hpp"
#include "framework/support/log.hpp"
#include "stages/numerics/fields/follow.hpp"
#include "stages/numerics/vtu_names.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <set>
#include <string>
#include <vector>

namespace polyvem::mesh_export_stage {
namespace {

/// Then the file has these values under this name anyway.
bool repeats_the_labels(const Mesh::Data& array, const Mesh& given) {
    std::size_t matches = 0;
    for (const Label<ElementId>& label : given.region_labels) {
        matches += std::ranges::count_if(label.members, [&](ElementId cell) {
            return array.width == 1 && label.number && array.values[cell.index()] == static_cast<double>(*label.number);
        });
    }
    return array.name == vtu_names::label && matches == array.values.size();
}

std::string text_of_first_rank(const std::string& text) {
    const std::vector<std::vector<char>> for_all(rank_count(), {text.begin(), text.end()});
    const std::vector<char> first = all_to_all(for_all).front();
    return {first.begin(), first.end()};
}

} // namespace

void add_given_arrays(const Mesh& given, const Topology& topology, VtuMesh& file) {
    const Mesh::Data none;
    for (const bool on_points : {false, true}) {
        const std::vector<Mesh::Data>& arrays = on_points ? given.point_data : given.element_data;
        std::set<std::string_view> taken{vtu_names::vertex_number, vtu_names::cell_number, "vtkGhostType",
                                         "vtkGhostLevels"};
        if (!given.region_labels.empty() || !given.boundary_labels.empty()) {
            taken.insert({vtu_names::label, vtu_names::label_set});
        }
        for (std::size_t index = 0, count = over_ranks(arrays.size(), first_of_two); index < count; ++index) {
            const Mesh::Data& array = is_first_rank() ? arrays[index] : none;
            if (on_any_rank(is_first_rank() && !on_points && repeats_the_labels(array, given))) {
                continue;
            }
            std::string name = array.name;
            if (taken.contains(name)) {
                while (std::ranges::count(arrays, name, &Mesh::Data::name) > 0) {
                    name += "_data";
                }
                note(fmt::format("the array '{}' is written as '{}', since its name is taken", array.name, name));
            }
            name = text_of_first_rank(name);
            const std::size_t width = over_ranks(array.width, first_of_two);
            const auto values = std::make_shared<Array<double>>(fields::follow(array, on_points, given, topology));
            const auto fill = [values, width](auto id, double* row) {
                std::copy_n(&(*values)[id.index() * width], width, row);
            };
            on_points ? file.add_on_vertices<double>(name, width, fill)
                      : file.add_on_cells<double>(name, width, fill, std::nan(""));
        }
    }
}

} // namespace polyvem::mesh_export_stage

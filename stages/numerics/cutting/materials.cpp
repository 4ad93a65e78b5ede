#include "stages/numerics/cutting/materials.hpp"

#include "stages/numerics/cutting/cell_boxes.hpp"
#include "stages/numerics/cutting/roots.hpp"
#include "stages/numerics/fields/component_name.hpp"
#include "stages/numerics/reshaping/origins.hpp"

#include <algorithm>
#include <bit>

namespace polyvem::cutting {
namespace {

void mix_into(std::uint64_t& material, double value) {
    material = (material ^ std::bit_cast<std::uint64_t>(value + 0.0)) * 0x9e3779b97f4a7c15U; // The sum has no -0.
    material ^= material >> 29;
}

void tell_apart_by_switches(std::span<const Formula> switches, const Topology& topology, Materials& materials) {
    for_each_block(topology.cells(), [&](IdRange<CellId> cells) {
        const BoundingBox box = box_round(topology, cells);
        for (const Formula& formula : switches) {
            const auto [lower, upper] = bounds_in(formula, box);
            for (const CellId cell : cells) {
                mix_into(materials[cell], lower == upper ? lower : value_at(formula, middle_of_cell(topology, cell)));
            }
        }
    });
}

bool is_among(const Mesh::Data& array, const std::vector<std::string>& names) {
    return std::ranges::any_of(names, [&](const std::string& name) {
        const std::optional<fields::ComponentName> parts = fields::ComponentName::read(name);
        return name == array.name || (parts && parts->field == array.name);
    });
}

} // namespace

Materials materials_of(const reshaping::Borders& borders, const Mesh& given, const reshaping::Reshaped* earlier,
                       const Topology& topology) {
    const Mesh& mesh = earlier != nullptr ? earlier->mesh : given;
    std::vector<const Mesh::Data*> arrays;
    for (const Mesh::Data& array : mesh.element_data) {
        arrays.insert(arrays.end(), is_among(array, borders.arrays) ? 1 : 0, &array);
    }
    const bool has_data = !arrays.empty() || borders.are_all_faces;
    if (borders.switches.empty() && !has_data) {
        return {};
    }
    Materials materials(topology.cells().size(), 0);
    tell_apart_by_switches(borders.switches, topology, materials);
    if (borders.are_all_faces && earlier == nullptr) {
        for_each(topology.cells(), [&](CellId cell) { materials[cell] = cell.index(); });
        return materials;
    }
    if (!has_data) {
        return materials;
    }
    const reshaping::Origins origins = reshaping::origins_in(mesh, topology);
    for_each(topology.cells(), [&](CellId cell) {
        const std::size_t row = origins.cells.values[cell.index()].row;
        for (const Mesh::Data* array : arrays) {
            for (std::size_t i = 0; i < array->width; ++i) {
                mix_into(materials[cell], array->values[row * array->width + i]);
            }
        }
        if (borders.are_all_faces) {
            for (const reshaping::Share& share : earlier->origins.cells[ElementId(row)]) {
                mix_into(materials[cell], share.row);
            }
        }
    });
    return materials;
}

} // namespace polyvem::cutting

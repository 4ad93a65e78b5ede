// How `polyvem bench` counts a mesh, and how `polyvem verify` and the checks name places in it.

#include "framework/trial/conventions.hpp"
#include "stages/components/dofs.hpp"
#include "stages/components/surfaces.hpp"
#include "stages/components/topology.hpp"

#include <fmt/core.h>

namespace polyvem {
namespace {

std::optional<std::size_t> count_mesh_entities(const World& world, std::string_view entity) {
    if (const auto* dofs = world.find<Dofs>(); dofs != nullptr && entity == DofKind::name) {
        return dofs->size();
    }
    if (const auto* dofs = world.find<Dofs>(); dofs != nullptr && entity == BoundaryFaceKind::name) {
        return dofs->boundary_to_dofs.size();
    }
    if (const auto* topology = world.find<Topology>()) {
        for (const auto& [name, count] : {std::pair(CellKind::name, topology->cells().size()),
                                          {FaceKind::name, topology->faces().size()},
                                          {BoundaryFaceKind::name, topology->boundary_faces().size()},
                                          {VertexKind::name, topology->vertices().size()}}) {
            if (name == entity) {
                return count;
            }
        }
    }
    return std::nullopt;
}

std::string name_mesh_entity(const World& world, std::string_view entity, std::size_t index) {
    const auto* topology = world.find<Topology>();
    if (topology == nullptr || index >= count_mesh_entities(world, entity).value_or(index + 1)) {
        return "";
    }
    const auto* dofs = world.find<Dofs>();
    const auto cell = [&](CellId id) { return fmt::format("cell {}", topology->cell_number[id]); };
    const auto face = [&](FaceId id) {
        std::string name = fmt::format("the face of {} with vertices", cell(topology->owner[id]));
        for (const VertexId vertex : topology->face_to_vertices[id]) {
            name += fmt::format(" {}", topology->vertex_number[vertex]);
        }
        return name;
    };
    if (entity == CellKind::name) {
        return cell(CellId(index));
    }
    if (entity == FaceKind::name) {
        return face(FaceId(index));
    }
    if (entity == BoundaryFaceKind::name) {
        return face(spaces::side_at(*topology,
                                    dofs != nullptr ? dofs->inner_sides : std::span<const spaces::FaceSide>(),
                                    BoundaryFaceId(index))
                        .face);
    }
    const bool is_vertex = entity == VertexKind::name || (entity == DofKind::name && index < topology->position.size());
    if (is_vertex) {
        return fmt::format("vertex {}", topology->vertex_number[VertexId(index)]);
    }
    return entity == DofKind::name && dofs != nullptr
               ? fmt::format("unknown {} of {}", index, cell(dofs->dof_to_cells[DofId(index)].front()))
               : "";
}

std::size_t count_mesh_cells(const World& world) {
    if (const auto* topology = world.find<Topology>()) {
        return topology->cells().size();
    }
    const auto* mesh = world.find<Mesh>();
    return mesh != nullptr ? mesh->element_to_sides.size() : 0;
}

[[maybe_unused]] const bool user_numbers_are_registered = [] {
    conventions().name_entity = name_mesh_entity;
    conventions().count_entities = count_mesh_entities;
    conventions().naming_components = {std::string(Topology::component_name), std::string(Dofs::component_name)};
    conventions().count_work = count_mesh_cells;
    conventions().work_unit = "cells";
    return true;
}();

} // namespace
} // namespace polyvem

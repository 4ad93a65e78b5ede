// How `polyvem bench` counts a mesh, and how `polyvem verify` names places in it.

#include "framework/trial/conventions.hpp"
#include "stages/components/topology.hpp"

#include <fmt/core.h>

namespace polyvem {
namespace {

std::string name_mesh_entity(const World& world, std::string_view entity, std::size_t index) {
    const auto* topology = world.find<Topology>();
    if (topology == nullptr) {
        return "";
    }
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
        return face(topology->boundary_to_face[BoundaryFaceId(index)]);
    }
    const bool is_vertex = entity == VertexKind::name || (entity == DofKind::name && index < topology->position.size());
    return is_vertex ? fmt::format("vertex {}", topology->vertex_number[VertexId(index)]) : "";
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
    conventions().count_work = count_mesh_cells;
    conventions().work_unit = "cells";
    return true;
}();

} // namespace
} // namespace polyvem

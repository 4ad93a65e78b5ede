#include "stages/numerics/bounding_box.hpp"
#include "stages/numerics/polygon.hpp"
#include "tests/stages/domain/topology/meshes.hpp"
#include "tests/support/run_stage.hpp"

#include <doctest/doctest.h>

#include <algorithm>

namespace polyvem::test {
namespace {

/// Each edge once in each direction, slots that name the faces' vertices, and owners that agree with the signs.
bool is_closed_and_consistent(const Topology& topology, CellId cell) {
    std::vector<std::pair<VertexId, VertexId>> edges;
    std::vector<std::pair<VertexId, VertexId>> reversed;
    const Slot* slot = topology.corner_to_slot[cell].data();
    const std::int8_t* outward = topology.outward[cell].data();
    bool consistent = true;
    for (const FaceId face : topology.cell_to_faces[cell]) {
        consistent = consistent && (*outward > 0 ? topology.owner : topology.neighbour)[face] == cell;
        VertexId from = topology.face_to_vertices[face].back();
        for (const VertexId to : topology.face_to_vertices[face]) {
            consistent = consistent && topology.cell_to_vertices[cell][*slot++] == to;
            (*outward > 0 ? edges : reversed).emplace_back(from, to);
            (*outward > 0 ? reversed : edges).emplace_back(to, from);
            from = to;
        }
        ++outward;
    }
    std::sort(edges.begin(), edges.end());
    std::sort(reversed.begin(), reversed.end());
    return consistent && edges == reversed && std::adjacent_find(edges.begin(), edges.end()) == edges.end();
}

bool is_flat_with_area(const Topology& topology, FaceId face) {
    std::vector<Vec3> polygon;
    for (const VertexId vertex : topology.face_to_vertices[face]) {
        polygon.push_back(topology.position[vertex]);
    }
    return distance_from_flat(polygon) <= 1e-8 * diameter_of(polygon) + rounding_at(polygon[0]) &&
           norm(area_vector(polygon)) > 0;
}

/// The tetrahedra are positive, and they and the divergence theorem give the cell's volume.
bool has_its_volume(const World& world, CellId cell) {
    const auto& topology = world.get<Topology>();
    const auto& faces = world.get<FaceGeometry>();
    const auto& cells = world.get<CellGeometry>();
    const auto& tetrahedra = world.get<CellTetrahedra>();
    const std::span<const VertexId> vertices = topology.cell_to_vertices[cell];
    const auto at = [&](Slot slot) {
        return slot < vertices.size() ? topology.position[vertices[slot]]
                                      : tetrahedra.extra_points.at(cell, slot - vertices.size());
    };
    double filled = 0;
    for (const auto& [a, b, c, d] : tetrahedra.corners[cell]) {
        filled += std::abs(dot(at(b) - at(a), cross(at(c) - at(a), at(d) - at(a)))) / 6;
    }
    double enclosed = 0;
    double area = 0;
    const std::int8_t* outward = topology.outward[cell].data();
    for (const FaceId face : topology.cell_to_faces[cell]) {
        enclosed += *outward++ * faces.area[face] * dot(faces.normal[face], faces.centroid[face] - at(0)) / 3;
        area += faces.area[face];
    }
    const double rounding = 1e-10 * cells.volume[cell] + rounding_at(at(0)) * area;
    const double unevenness = 1e-8 * cells.diameter[cell] * area; // Of faces that count as flat.
    return std::abs(filled - cells.volume[cell]) <= rounding &&
           std::abs(enclosed - cells.volume[cell]) <= rounding + unevenness;
}

World measured_world(const Sketch& sketch) {
    World world;
    world.put(sketch.mesh());
    run_stage(world, "topology", "reference");
    run_stage(world, "geometry", "reference");
    return world;
}

} // namespace

World checked_world(const Sketch& sketch, std::size_t flat_cells) {
    World world = measured_world(sketch);
    const auto& topology = world.get<Topology>();
    CHECK(topology.repairs.flat_cells == flat_cells);
    CHECK(topology.cells().size() + flat_cells == sketch.cells.size());
    int broken_cells = 0;
    int wrong_volumes = 0;
    for (const CellId cell : topology.cells()) {
        broken_cells += is_closed_and_consistent(topology, cell) ? 0 : 1;
        wrong_volumes += has_its_volume(world, cell) ? 0 : 1;
    }
    int bad_faces = 0;
    std::vector<FaceId> boundary;
    for (const FaceId face : topology.faces()) {
        bad_faces += is_flat_with_area(topology, face) ? 0 : 1;
        if (topology.neighbour[face] == CellId::none()) {
            boundary.push_back(face);
        }
    }
    CHECK(broken_cells == 0);
    CHECK(wrong_volumes == 0);
    CHECK(bad_faces == 0);
    CHECK(std::equal(boundary.begin(), boundary.end(), topology.boundary_to_face.begin(),
                     topology.boundary_to_face.end()));
    return world;
}

std::string refusal_of(const Sketch& sketch) {
    try {
        measured_world(sketch);
    } catch (const InputError& error) {
        return error.what();
    }
    return {};
}

} // namespace polyvem::test

#include "framework/pipeline/stage.hpp"
#include "stages/domain/geometry/cells.hpp"
#include "stages/numerics/bounding_box.hpp"

namespace polyvem::geometry_stage {
namespace {

/// Sums a signed fan from the first vertex, which is right for a non-convex face too.
void measure_face(const Topology& topology, FaceId face, FaceGeometry& faces) {
    const std::span<const VertexId> vertices = topology.face_to_vertices[face];
    const Vec3 origin = topology.position[vertices[0]];
    Vec3 previous = topology.position[vertices[1]] - origin;
    Vec3 area{};
    std::array<Vec3, 3> moments{}; // Of the triangles' projections along x, y and z: the normal is not yet known.
    for (const VertexId vertex : vertices.subspan(2)) {
        const Vec3 next = topology.position[vertex] - origin;
        const Vec3 piece = cross(previous, next);
        area += piece;
        moments[0] += piece.x * (previous + next);
        moments[1] += piece.y * (previous + next);
        moments[2] += piece.z * (previous + next);
        previous = next;
    }
    const double size = norm(area);
    const double inverse = size > 0 ? 1 / size : 0;
    const Vec3 normal = inverse * area;
    const Vec3 moment = normal.x * moments[0] + normal.y * moments[1] + normal.z * moments[2];
    faces.area[face] = size / 2;
    faces.normal.set(face, normal);
    faces.centroid.set(face, origin + (inverse * (1.0 / 3)) * moment);
}

FaceGeometry measure_faces(const Topology& topology) {
    const std::size_t count = topology.faces().size();
    FaceGeometry faces{Column<FaceId, double>(count), VectorColumn<FaceId>(count), VectorColumn<FaceId>(count)};
    for_each(topology.faces(), [&](FaceId face) { measure_face(topology, face, faces); });
    return faces;
}

Domain measure_domain(const Topology& topology, const FaceGeometry& faces, const CellGeometry& cells) {
    const BoundingBox box = reduce_over_ranks(topology.vertices(), BoundingBox{}, [&](VertexId vertex) {
        return BoundingBox{topology.position[vertex], topology.position[vertex]};
    });
    Domain domain{.lower = box.lower, .upper = box.upper};
    domain.volume = reduce_over_ranks(cells.ids(), 0.0, [&](CellId cell) { return cells.volume[cell]; });
    domain.boundary_area = reduce_over_ranks(
        topology.boundary_faces(), 0.0, [&](BoundaryFaceId id) { return faces.area[topology.boundary_to_face[id]]; });
    domain.h = std::cbrt(domain.volume / static_cast<double>(topology.cells_of_all_ranks()));
    return domain;
}

struct ReferenceGeometry {
    void operator()(const Topology& topology, FaceGeometry& faces, CellGeometry& cells, CellTetrahedra& tetrahedra,
                    Domain& domain) const {
        faces = measure_faces(topology);
        measure_cells(topology, cells, tetrahedra);
        domain = measure_domain(topology, faces, cells);
    }
};

} // namespace

POLYVEM_STAGE("geometry", "reference", ReferenceGeometry, "Signed sums about a vertex of each face and cell");

} // namespace polyvem::geometry_stage

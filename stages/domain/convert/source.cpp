#include "stages/domain/convert/source.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace polyvem::conversion {
namespace {

/// The vertices of the boundary, with those that coincide next to each other.
std::vector<std::tuple<double, double, double, VertexId>> boundary_vertices_by_place(const Topology& topology) {
    std::vector<std::tuple<double, double, double, VertexId>> vertices;
    std::vector<bool> is_listed(topology.vertices().size());
    for (const FaceId face : topology.boundary_to_face) {
        for (const VertexId vertex : topology.face_to_vertices[face]) {
            if (!is_listed[vertex.index()]) {
                is_listed[vertex.index()] = true;
                const Vec3 place = topology.position[vertex];
                vertices.emplace_back(place.x, place.y, place.z, vertex);
            }
        }
    }
    std::sort(vertices.begin(), vertices.end());
    return vertices;
}

} // namespace

Source::Source(const Topology& connected, const Labels& its_labels)
    : topology(connected),
      labels(its_labels),
      face_labels(labelling::sets_of_faces(topology, labels)),
      regions(labelling::sets_of_cells(topology, labels)),
      first_copy(topology.vertices().size()),
      has_copy(topology.vertices().size(), false) {
    for_each(topology.vertices(), [&](VertexId vertex) { first_copy[vertex] = vertex; });
    VertexId before = VertexId::none();
    for (const auto& entry : boundary_vertices_by_place(topology)) {
        const auto vertex = std::get<VertexId>(entry);
        if (before != VertexId::none() && topology.position[before] == topology.position[vertex]) {
            first_copy[vertex] = first_copy[before];
            has_copy[vertex] = has_copy[before] = true;
        }
        before = vertex;
    }
}

Vec3 Source::area_vector_of(FaceId face) const {
    const std::span<const VertexId> loop = topology.face_to_vertices[face];
    const Vec3 origin = topology.position[loop[0]];
    Vec3 sum{};
    for (std::size_t corner = 2; corner < loop.size(); ++corner) {
        sum += cross(topology.position[loop[corner - 1]] - origin, topology.position[loop[corner]] - origin);
    }
    return 0.5 * sum;
}

double Source::volume_of(CellId cell) const {
    const std::span<const VertexId> vertices = topology.cell_to_vertices[cell];
    const Vec3 apex = topology.position[vertices[0]];
    if (vertices.size() == 4) {
        const auto edge = [&](int end) { return topology.position[vertices[end]] - apex; };
        return std::abs(dot(edge(1), cross(edge(2), edge(3)))) / 6;
    }
    double sum = 0;
    for (const FaceId face : topology.cell_to_faces[cell]) {
        const double cone = dot(area_vector_of(face), topology.position[topology.face_to_vertices[face][0]] - apex);
        sum += topology.owner[face] == cell ? cone : -cone;
    }
    return sum / 3;
}

} // namespace polyvem::conversion

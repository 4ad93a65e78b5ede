#include "stages/numerics/higher_order/unknowns.hpp"

#include <algorithm>

namespace polyvem {

void Unknowns::of_face(FaceId face, std::span<DofId> list) const {
    const std::span<const VertexId> vertices = topology.face_to_vertices[face];
    const std::size_t per_edge = layout.per_entity[DofLayout::edge];
    auto next = std::transform(vertices.begin(), vertices.end(), list.begin(),
                               [](VertexId vertex) { return DofId(vertex.value); });
    for (std::size_t side = 0; side < vertices.size(); ++side) {
        const EdgeId edge = edges.face_to_edges[face][side];
        const bool forward = edges.ends[edge][0] == vertices[side];
        for (std::size_t point = 0; point < per_edge; ++point) {
            *next++ = layout.dof(edge, forward ? point : per_edge - 1 - point);
        }
    }
    for (std::size_t own = 0; own < layout.per_entity[DofLayout::face]; ++own) {
        *next++ = layout.dof(face, own);
    }
}

std::size_t Unknowns::on_side(FaceId face, std::size_t side, std::size_t point) const {
    const std::size_t sides = topology.face_to_vertices.rows.size_of(face);
    const std::size_t per_edge = layout.per_entity[DofLayout::edge];
    if (point > per_edge) {
        return side + 1 == sides ? 0 : side + 1;
    }
    return point == 0 ? side : sides + side * per_edge + point - 1;
}

std::size_t Unknowns::slot_in(CellId cell, DofId dof) const {
    const std::span<const DofId> list = dofs.cell_to_dofs[cell];
    const auto others = list.begin() + static_cast<std::ptrdiff_t>(topology.cell_to_vertices.rows.size_of(cell));
    const auto found = dof.index() < layout.start[DofLayout::edge] ? std::find(list.begin(), others, dof)
                                                                   : std::lower_bound(others, list.end(), dof);
    assert(*found == dof);
    return found - list.begin();
}

Vec3 Unknowns::offset_of(DofId dof, const Vec3& origin) const {
    if (layout.dimension_of(dof) == DofLayout::vertex) {
        return topology.position[VertexId(dof.value)] - origin;
    }
    const DofLayout::Place place = layout.place_of(dof);
    const auto [from, to] = edges.ends[EdgeId(place.entity)];
    return (topology.position[from] - origin) +
           layout.edge_points[place.index] * (topology.position[to] - topology.position[from]);
}

} // namespace polyvem

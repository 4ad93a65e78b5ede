#pragma once

#include "stages/components/dof_layout.hpp"
#include "stages/components/dofs.hpp"
#include "stages/components/edges.hpp"
#include "stages/components/topology.hpp"

#include <tuple>

namespace polyvem {

/// A view of where the unknowns lie, above order 1. A cell lists those of its vertices as `Topology::cell_to_vertices`
/// does, and then all others in rising order.
struct Unknowns {
    using Reads = std::tuple<const Topology&, const Edges&, const DofLayout&, const Dofs&>;

    const Topology& topology;
    const Edges& edges;
    const DofLayout& layout;
    const Dofs& dofs;

    std::size_t count_on(FaceId face) const {
        return topology.face_to_vertices.rows.size_of(face) * (1 + layout.per_entity[DofLayout::edge]) +
               layout.per_entity[DofLayout::face];
    }

    /// Those of its vertices; then those of each side, in the direction in which the face runs; then its own.
    void of_face(FaceId face, std::span<DofId> list) const;

    /// Where point `point` of a side is in that list, counting from 0 at its first vertex to k at its second.
    std::size_t on_side(FaceId face, std::size_t side, std::size_t point) const;

    /// Where one of a cell's unknowns is in `Dofs::cell_to_dofs`.
    std::size_t slot_in(CellId cell, DofId dof) const;

    /// The point of an unknown on a vertex or an edge, less `origin`.
    Vec3 offset_of(DofId dof, const Vec3& origin) const;
};

} // namespace polyvem

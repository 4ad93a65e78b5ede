#pragma once

#include "stages/components/geometry.hpp"
#include "stages/components/solution.hpp"
#include "stages/components/topology.hpp"
#include "stages/numerics/cell_polynomial.hpp"

#include <array>

namespace polyvem {

using Tetrahedron = std::array<Vec3, 4>;

/// The cells with their tetrahedra and polynomials: all that it takes to evaluate the solution at a point.
struct SolvedMesh {
    const Topology& topology;
    const CellGeometry& geometry;
    const CellTetrahedra& tetrahedra;
    const CellSolution& polynomials;

    ValueAndGradient at(CellId cell, const Vec3& point) const { return evaluate(polynomials, geometry, cell, point); }

    Tetrahedron tetrahedron(CellId cell, const std::array<Slot, 4>& slots) const {
        const std::span<const VertexId> vertices = topology.cell_to_vertices[cell];
        const auto corner = [&](Slot slot) {
            return slot < vertices.size() ? topology.position[vertices[slot]]
                                          : tetrahedra.extra_points.at(cell, slot - vertices.size());
        };
        return {corner(slots[0]), corner(slots[1]), corner(slots[2]), corner(slots[3])};
    }
};

} // namespace polyvem

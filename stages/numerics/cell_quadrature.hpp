#pragma once

#include "framework/support/function_ref.hpp"
#include "stages/components/geometry.hpp"
#include "stages/components/topology.hpp"
#include "stages/numerics/quadrature_rules.hpp"

#include <tuple>

namespace polyvem {

/// How to integrate over cells: a rule on each of their tetrahedra. Degree 1 is the centroid of the whole cell.
struct CellRule {
    explicit CellRule(int degree) : at_centroid(degree <= 1), points(tetrahedron_rule(degree)) {}

    bool at_centroid;
    TetrahedronRule points;
};

/// A view for stages that integrate formulas over cells.
struct CellQuadrature {
    using Reads = std::tuple<const Topology&, const CellGeometry&, const CellTetrahedra&>;

    const Topology& topology;
    const CellGeometry& geometry;
    const CellTetrahedra& tetrahedra;

    /// What a corner in `CellTetrahedra` stands for.
    Vec3 corner(CellId cell, Slot slot) const {
        const std::span<const VertexId> vertices = topology.cell_to_vertices[cell];
        return slot < vertices.size() ? topology.position[vertices[slot]]
                                      : tetrahedra.extra_points.at(cell, slot - vertices.size());
    }

    /// Calls `visit(point, weight)`, one point at a time. PointBatch is the fast way.
    void for_each_point(CellId cell, const CellRule& rule, FunctionRef<void(const Vec3&, double)> visit) const;
};

} // namespace polyvem

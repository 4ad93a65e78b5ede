#pragma once

#include "framework/support/function_ref.hpp"
#include "stages/components/conditions.hpp"
#include "stages/components/topology.hpp"
#include "stages/numerics/quadrature_rules.hpp"

namespace polyvem {

/// Integrates over boundary faces, with points inside them. Degree 1 is the centroid. It is scratch for one thread.
class FaceQuadrature {
public:
    FaceQuadrature(const Topology& topology, const Boundary& boundary, int degree)
        : topology_(topology), boundary_(boundary), at_centroid_(degree <= 1), rule_(triangle_rule(degree)) {}

    /// Calls `visit(point, weight)`.
    void for_each_point(BoundaryFaceId face, FunctionRef<void(const Vec3&, double)> visit);

private:
    const Topology& topology_;
    const Boundary& boundary_;
    bool at_centroid_;
    TriangleRule rule_;
    std::vector<Vec3> polygon_;
    std::vector<std::array<int, 3>> triangles_;
};

/// The variables of a boundary condition's formulas.
inline std::array<double, 6> boundary_variables_at(const Vec3& point, const Vec3& normal) {
    return {point.x, point.y, point.z, normal.x, normal.y, normal.z};
}

} // namespace polyvem

#pragma once

#include "framework/support/function_ref.hpp"
#include "stages/components/topology.hpp"
#include "stages/numerics/higher_order/local_basis.hpp"
#include "stages/numerics/quadrature_rules.hpp"

namespace polyvem {

/// A face's vertices in the two coordinates of its frame, with 0 for the third.
void outline_in_frame(const Topology& topology, FaceId face, const Frame& frame, std::vector<Vec3>& outline);

/// Quadrature on faces, against their polynomials. Points are placed in the frame, where a sliver is round and rounding
/// cannot put them outside it. It is scratch for one thread.
class FacePoints {
public:
    FacePoints(const Topology& topology, const FaceBases& bases, int quadrature_degree);

    /// Calls `visit(point, share, q)`. The shares add up to 1, and q holds the first `count` orthonormal polynomials.
    void for_each(FaceId face, std::size_t count,
                  FunctionRef<void(const Vec3&, double, std::span<const double>)> visit);

private:
    const Topology& topology_;
    const FaceBases& bases_;
    MonomialSet monomials_;
    TriangleRule rule_;
    std::vector<Vec3> outline_;
    std::vector<std::array<int, 3>> triangles_;
    std::vector<double> values_;
};

} // namespace polyvem

#pragma once

#include "stages/components/topology.hpp"
#include "stages/numerics/higher_order/frame.hpp"
#include "stages/numerics/higher_order/monomial_set.hpp"
#include "stages/numerics/quadrature_rules.hpp"

namespace polyvem::bases_stage {

/// Builds the frame and the Gram matrix of faces. Both depend, to the last bit, only on where the vertices are and on
/// their numbers. It is scratch for one thread.
class FaceBasisBuilder {
public:
    FaceBasisBuilder(const Topology& topology, int degree, bool round);

    /// Fills `gram` with the means of the products of the frame's monomials.
    Frame build(FaceId face, TriangleRef gram);

private:
    void walk(FaceId face);
    Frame plane_frame() const;
    Frame scaled_frame(const Frame& plane);
    /// Fills `means_` with those of the frame's monomials up to a degree.
    void find_means(const Frame& frame, int degree, const SegmentRule& rule);

    const Topology& topology_;
    int degree_;
    bool round_;
    MonomialSet products_;
    SegmentRule quadratic_rule_;
    SegmentRule product_rule_;
    std::vector<Vec3> polygon_;
    std::vector<double> means_;
    std::vector<double> values_;
};

} // namespace polyvem::bases_stage

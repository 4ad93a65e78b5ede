#pragma once

#include "stages/components/geometry.hpp"
#include "stages/components/topology.hpp"
#include "stages/numerics/higher_order/face_restriction.hpp"

namespace polyvem::bases_stage {

/// Builds the frame and the Gram matrix of cells, from the bases of their faces. It is scratch for one thread.
class CellBasisBuilder {
public:
    CellBasisBuilder(const Topology& topology, const FaceGeometry& faces, const CellGeometry& cells,
                     const FaceBases& face_bases);

    /// Fills `gram` with the means of the products of the frame's monomials.
    Frame build(CellId cell, TriangleRef gram);

private:
    Frame round_frame(CellId cell) const;
    Frame scaled_frame(CellId cell) const;

    const Topology& topology_;
    const FaceGeometry& faces_;
    const CellGeometry& cells_;
    const FaceBases& face_bases_;
    MonomialSet monomials_;
    FaceRestriction restriction_;
    MatrixScratch sums_;
};

} // namespace polyvem::bases_stage

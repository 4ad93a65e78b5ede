#pragma once

#include "stages/components/bases.hpp"
#include "stages/numerics/higher_order/matrix.hpp"
#include "stages/numerics/higher_order/unknowns.hpp"
#include "stages/numerics/linear/vectors.hpp"

namespace polyvem::solvers {

class LocalTransfer;

/// A change of basis T, in which an unknown on the rim of a triangle or a quadrilateral also moves that face's moments,
/// towards those of the polynomial that fits the rim. Alone it would leave the polynomials, and the stabilization would
/// make it much stiffer than the functions that the smoother has to find. On tetrahedra T gives the basis of finite
/// elements.
class FaceExtension {
public:
    FaceExtension(const Unknowns& unknowns, const FaceBases& bases, const DofMask& fixed);

    /// T' S T for a cell's matrix on its boundary. It lives in the scratch.
    MatrixView transform(CellId cell, MatrixView matrix, LocalTransfer& scratch) const;

    /// These multiply by T and by T', in place.
    void apply(DofVector& values) const;
    void apply_transposed(DofVector& residual) const;

private:
    Unknowns unknowns_;
    SparseMatrix weights_; ///< T - I, from the first unknown of the faces on.
    SparseMatrix transposed_;
};

} // namespace polyvem::solvers

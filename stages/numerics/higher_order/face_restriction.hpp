#pragma once

#include "stages/numerics/higher_order/local_basis.hpp"

namespace polyvem {

/// Expands a cell's monomials in the orthonormal polynomials of one of its faces. Every integral over a cell is put
/// together from these by the divergence theorem. It is scratch for one thread.
class FaceRestriction {
public:
    explicit FaceRestriction(int degree) : of_cell_(3, degree), of_face_(2, degree) {}

    /// Entry (j, i) is the mean over the face of its q_j times the cell's m_i. It lasts until the next call.
    MatrixRef operator()(const Frame& cell, const LocalBasis& face) {
        const std::array<Vec3, 3> tangents = face.frame().tangents();
        const MatrixRef means = scratch_.zeros(of_face_.size(), of_cell_.size());
        of_cell_.substitute(cell(face.frame().origin), {cell.along(tangents[0]), cell.along(tangents[1])}, of_face_,
                            means);
        multiply_transposed(face.factor(), means);
        return means;
    }

private:
    MonomialSet of_cell_;
    MonomialSet of_face_;
    MatrixScratch scratch_;
};

} // namespace polyvem

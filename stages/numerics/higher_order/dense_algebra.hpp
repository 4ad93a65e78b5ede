#pragma once

#include "stages/numerics/higher_order/local_basis.hpp"

#include <Eigen/LU>

// The matrices of the papers, in Eigen. Only for reference implementations, since Eigen is slow to compile.

namespace polyvem::dense {

using Eigen::Index;
using Matrix = Eigen::MatrixXd;

inline Matrix from(MatrixView view) {
    Matrix matrix(view.rows, view.columns);
    for (Index entry = 0; entry < matrix.size(); ++entry) {
        matrix(entry) = view(entry % view.rows, entry / view.rows);
    }
    return matrix;
}

inline MatrixRef store(const Matrix& matrix, MatrixRef into) {
    set_to_zero(into);
    for (Index entry = 0; entry < matrix.size(); ++entry) {
        into(entry % into.rows, entry / into.rows) = matrix(entry);
    }
    return into;
}

/// A row of the monomials' values.
inline Matrix values_at(const MonomialSet& monomials, const Vec3& point) {
    Matrix values(1, monomials.size());
    monomials.evaluate(point, {values.data(), monomials.size()});
    return values;
}

/// L, with m = L q.
inline Matrix factor_of(const LocalBasis& basis) {
    Matrix factor = Matrix::Zero(basis.size(), basis.size());
    for (Index i = 0; i < factor.rows(); ++i) {
        for (Index j = 0; j <= i; ++j) {
            factor(i, j) = basis.factor()(i, j);
        }
    }
    return factor;
}

/// Column i holds the coefficients of the derivative of m_i along a direction in space.
inline Matrix derivative(const MonomialSet& monomials, const Frame& frame, const Vec3& direction) {
    Matrix matrix = Matrix::Zero(monomials.size(), monomials.size());
    for (Index i = 0; i < matrix.cols(); ++i) {
        for (int axis = 0; axis < monomials.variables(); ++axis) {
            matrix(monomials[i].lowered[axis], i) += monomials[i].power[axis] * frame.along(direction)[axis];
        }
    }
    return matrix;
}

inline constexpr std::array<Vec3, 3> axes = {Vec3{1, 0, 0}, Vec3{0, 1, 0}, Vec3{0, 0, 1}};

inline Matrix laplacian(const MonomialSet& monomials, const Frame& frame) {
    Matrix sum = Matrix::Zero(monomials.size(), monomials.size());
    for (const Vec3& axis : axes) {
        const Matrix once = derivative(monomials, frame, axis);
        sum += once * once;
    }
    return sum;
}

/// Entry (i, j) is the mean of m_i times basis function j, for the degrees up to k - 2 that the unknowns give.
inline Matrix known_moments(const LocalBasis& basis, Index unknowns) {
    const auto owns = static_cast<Index>(basis.own_unknowns());
    Matrix moments = Matrix::Zero(basis.size(), unknowns);
    for (Index i = 0; i < owns; ++i) {
        for (Index own = 0; own < owns; ++own) {
            moments(i, unknowns - owns + own) = basis.moment_of_unknown(i, own);
        }
    }
    return moments;
}

/// The last rows of D: the own unknowns of each monomial.
inline void fill_own_unknowns(const LocalBasis& basis, Matrix& d) {
    const auto owns = static_cast<Index>(basis.own_unknowns());
    for (Index own = 0; own < owns; ++own) {
        for (Index i = 0; i < d.cols(); ++i) {
            d(d.rows() - owns + own, i) = basis.unknown_of_monomial(own, i);
        }
    }
}

/// G^-1 B with G = B D, for the orthonormal polynomials. B gets its first row here: the mean.
inline Matrix elliptic_projector(const LocalBasis& basis, Matrix b, const Matrix& d) {
    b.row(0) = known_moments(basis, b.cols()).row(0);
    for (Index row = 0; row < b.rows(); ++row) { // On a thin shape they differ in size too much for pivoting.
        b.row(row) /= b.row(row).norm();
    }
    const Matrix g = b * d;
    const Matrix of_monomials = g.partialPivLu().solve(b);
    return Matrix(factor_of(basis).transpose()) * of_monomials;
}

} // namespace polyvem::dense

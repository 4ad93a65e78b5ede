#include "stages/numerics/linear/vectors.hpp"

#include "stages/numerics/linear/row_times.hpp"

namespace polyvem {

double dot(const DofVector& a, const DofVector& b) {
    return reduce(a.ids(), 0.0, [&](DofId dof) { return a[dof] * b[dof]; });
}

double dot_over_ranks(const Sharing& sharing, double dot_here, const DofVector& a, const DofVector& b) {
    return sharing.total_of(dot_here, [&](std::uint32_t dof) { return a[DofId(dof)] * b[DofId(dof)]; });
}

double multiply(const SparseMatrix& matrix, const DofVector& in, DofVector& out) {
    return reduce(in.ids(), 0.0, [&](DofId row) {
        out[row] = solvers::row_times(matrix.columns[row], matrix.values[row], in);
        return in[row] * out[row];
    });
}

DofVector diagonal_of(const SparseMatrix& matrix) {
    DofVector diagonal(matrix.values.size());
    for_each(diagonal.ids(), [&](DofId row) { diagonal[row] = matrix.values[row].front(); });
    return diagonal;
}

Jacobi::Jacobi(const DofVector& diagonal, const DofMask& fixed) : inverse_(diagonal.size()) {
    for_each(diagonal.ids(), [&](DofId dof) { inverse_[dof] = fixed[dof] != 0 ? 0 : 1 / diagonal[dof]; });
}

double Jacobi::operator()(const DofVector& in, DofVector& out) const {
    return reduce(in.ids(), 0.0, [&](DofId dof) {
        out[dof] = inverse_[dof] * in[dof];
        return in[dof] * out[dof];
    });
}

} // namespace polyvem

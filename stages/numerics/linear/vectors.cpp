#include "stages/numerics/linear/vectors.hpp"

namespace polyvem {

double dot(const DofVector& a, const DofVector& b) {
    return reduce(a.ids(), 0.0, [&](DofId dof) { return a[dof] * b[dof]; });
}

double dot_over_ranks(const Sharing& sharing, double dot_here, const DofVector& a, const DofVector& b) {
    return sharing.total_of(dot_here, [&](std::uint32_t dof) { return a[DofId(dof)] * b[DofId(dof)]; });
}

double multiply(const SparseMatrix& matrix, const DofVector& in, DofVector& out) {
    return reduce(in.ids(), 0.0, [&](DofId row) {
        const std::span<const DofId> columns = matrix.columns[row];
        const double* values = matrix.values[row].data();
        // Two sums, so that one addition does not wait for the last.
        double even = 0;
        double odd = 0;
        std::size_t i = 0;
        for (; i + 1 < columns.size(); i += 2) {
            even += values[i] * in[columns[i]];
            odd += values[i + 1] * in[columns[i + 1]];
        }
        out[row] = even + odd + (i < columns.size() ? values[i] * in[columns[i]] : 0);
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

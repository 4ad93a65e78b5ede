#pragma once

#include "stages/numerics/linear/vectors.hpp"

namespace polyvem::multigrid {

/// Coefficients have single precision, which saves a third of the traffic. Vectors and sums keep double precision.
struct Entry {
    DofId column;
    float value;
};

/// A view of S A S, where A is symmetric and S is the diagonal matrix `scale`. An unknown whose scale is 0 is left out.
struct ScaledMatrix {
    const SparseMatrix& matrix;
    const DofVector& scale;
    const DofVector& row_sums; ///< Of S A S, free of the cancellation that adding up a row would suffer.

    std::size_t size() const { return scale.size(); }
    IdRange<DofId> ids() const { return scale.ids(); }
    std::size_t couplings_in(DofId row) const { return matrix.columns.rows.size_of(row) - 1; }
    double diagonal(DofId row) const { return scale[row] * scale[row] * matrix.values[row].front(); }

    /// Calls `visit(entry)` for the entries off the diagonal.
    template <class Visit>
    void for_each_coupling(DofId row, const Visit& visit) const {
        const std::span<const DofId> columns = matrix.columns[row];
        const double* values = matrix.values[row].data();
        const double own = scale[row];
        const double* scales = scale.data();
        for (std::size_t i = 1; i < columns.size(); ++i) {
            visit(Entry{columns[i], static_cast<float>(values[i] * (own * scales[columns[i].index()]))});
        }
    }
};

} // namespace polyvem::multigrid

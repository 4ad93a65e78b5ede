#pragma once

#include "stages/numerics/multigrid/aggregation.hpp"
#include "stages/numerics/multigrid/level.hpp"

#include <array>
#include <span>

namespace polyvem::multigrid {

/// A row of the prolongation. A fixed length spares the cycle a branch for each row; spare entries are zero.
using Shares = std::array<Entry, 4>;

/// The way between a level and the next.
struct Transfer {
    Column<DofId, Shares> prolongation; ///< P, with a row for each fine unknown.
    Ragged<DofId, Entry> restriction;   ///< Its transpose.
};

/// The aggregates' indicator functions after a step of Jacobi on the strong couplings. Where a row of the matrix sums
/// to 0, that of P sums to exactly 1. There must be an aggregate.
Transfer smoothed_transfer(const ScaledMatrix& matrix, const Ragged<DofId, Entry>& strong,
                           const Aggregates& aggregates);

struct CoarseMatrix {
    SparseMatrix matrix;
    DofVector row_sums;
};

/// P' A P. The level is that of the matrix.
CoarseMatrix galerkin_product(const ScaledMatrix& matrix, const Level& level, const Transfer& transfer);

/// A sparse row times a vector.
inline double row_times(std::span<const Entry> row, const DofVector& x) {
    // Two sums, so that one addition does not wait for the last.
    double even = 0;
    double odd = 0;
    std::size_t i = 0;
    for (; i + 1 < row.size(); i += 2) {
        even += row[i].value * x[row[i].column];
        odd += row[i + 1].value * x[row[i + 1].column];
    }
    return i < row.size() ? even + odd + row[i].value * x[row[i].column] : even + odd;
}

} // namespace polyvem::multigrid

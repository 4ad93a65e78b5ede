#pragma once

#include "stages/numerics/multigrid/aggregation.hpp"

namespace polyvem::multigrid {

/// The way between a level and the next.
struct Transfer {
    Ragged<DofId, Entry> prolongation; ///< P, with a row for each fine unknown.
    Ragged<DofId, Entry> restriction;  ///< Its transpose.
};

/// The aggregates' indicator functions after a step of Jacobi on the couplings that have the share `threshold` of
/// their row's strongest. Where a row of the matrix sums to 0, that of P sums to exactly 1.
Transfer smoothed_transfer(const Level& level, const Aggregates& aggregates, double threshold);

struct CoarseMatrix {
    SparseMatrix matrix;
    DofVector row_sums; ///< Free of the cancellation that adding up a row would suffer.
};

/// P' A P.
CoarseMatrix galerkin_product(const Level& level, const Transfer& transfer);

} // namespace polyvem::multigrid

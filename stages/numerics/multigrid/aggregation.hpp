#pragma once

#include "stages/numerics/multigrid/scaled_matrix.hpp"

namespace polyvem::multigrid {

/// The negative couplings that have a tenth of the largest in their row, with their signs turned. That one comes first.
Ragged<DofId, Entry> strong_couplings(const ScaledMatrix& matrix);

/// Groups of strongly coupled unknowns. Each becomes an unknown of the next level.
struct Aggregates {
    Column<DofId, DofId> of_unknown; ///< None where the smoother needs no help.
    std::size_t count = 0;
};

/// A coupling binds if it has the share `threshold` of the strongest ones at its two ends.
Aggregates aggregate(const ScaledMatrix& matrix, const Ragged<DofId, Entry>& strong, double threshold);

} // namespace polyvem::multigrid

#pragma once

#include "stages/numerics/multigrid/level.hpp"

namespace polyvem::multigrid {

/// Groups of strongly coupled unknowns. Each becomes an unknown of the next level.
struct Aggregates {
    Column<DofId, DofId> of_unknown; ///< None where the smoother needs no help.
    std::size_t count = 0;
};

/// A coupling is strong if it has the share `threshold` of the strongest ones at its two ends.
Aggregates aggregate(const Level& level, double threshold);

} // namespace polyvem::multigrid

#pragma once

#include "stages/numerics/linear/linear_system.hpp"

// What diffusion does before and after a linear solve. All of it is collective.

namespace polyvem::equations {

/// An InputError on several ranks if the unknowns do not say which of them are shared.
void require_sharing(const Dofs& dofs);

/// For each floating part, what the source and the boundary data add up to on it.
std::vector<double> find_excess(const SystemData& data);

/// The source and the boundary data, summed over the ranks and balanced on floating parts.
struct WholeLoad {
    explicit WholeLoad(const SystemData& data);

    DofVector values;
    double imbalance = 0; ///< As in `Solution`.
};

/// Shifts the solution on each floating part to that part's mean.
void set_floating_means(const SystemData& data, Solution& solution);

std::int64_t count_free_unknowns(const SystemData& data);

} // namespace polyvem::equations

#pragma once

#include "stages/components/solution.hpp"
#include "stages/numerics/cell_operator.hpp"
#include "stages/numerics/linear/linear_system.hpp"
#include "stages/numerics/spaces/cell_shape.hpp"

namespace polyvem::equations {

/// Shares of the solution's energy that vanish as the mesh resolves it, and stay large if the method locks.
struct EnergyShares {
    double stabilization = 0;
    /// What it would take to make the flux continuous across the faces of flat cells, but for those between ranks.
    double jumps = 0;
    /// Order 1. Both together in the worst group of alike flat cells, over that group's energy beyond a linear
    /// function. Neither a uniform flow nor the rest of the mesh can hide a locked part from this.
    double local = 0;
};

/// Collective. All are zero if u is constant in each part. `softest` is that of the operator.
EnergyShares find_energy_shares(const CellOperator& cells, const spaces::ShapeSurvey& survey, const SystemData& data,
                                const Solution& solution, const CellSolution& projected, double softest);

} // namespace polyvem::equations

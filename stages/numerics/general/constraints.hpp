#pragma once

#include "stages/numerics/general/context.hpp"
#include "stages/numerics/traces/fixed_values.hpp"

namespace polyvem::equations {

/// A view that finds which unknowns the conditions hold, and at which values.
struct ConstraintFinder {
    using Reads = std::tuple<const traces::FixedValues&, const CellGeometry&, const Edges*>;

    traces::FixedValues fix;
    const CellGeometry& geometry;
    const Edges* edges;

    /// Collective. Only the values depend on the time.
    Constraints operator()(const Statement& statement, double time, int quadrature_degree) const;
};

/// The turn that begins at one of `count` unknowns from `first` on; null if there is none.
const Turn* turn_at(std::span<const Turn> turns, std::size_t first, std::size_t count = 1);

/// These take a vector to the turned axes, and back.
void turn(std::span<const Turn> turns, DofVector& vector);
void turn_back(std::span<const Turn> turns, DofVector& vector);

/// The first displacement; null if there is none.
const Quantity* displacement_in(const Statement& statement);

} // namespace polyvem::equations

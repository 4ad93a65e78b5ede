#pragma once

#include "stages/numerics/equations/error_totals.hpp"

#include <cmath>

namespace polyvem::equations {

/// The largest absolute value of the unknowns whose errors are measured. It tells an error from rounding.
struct SolutionSize {
    double largest = 0;

    void summarize(Summary& summary) const { summary.set("solution_size", largest); }

    POLYVEM_COMPONENT("solution_size", largest)
};

/// Of several unknowns, those with an exact solution count.
inline SolutionSize size_of_solution(const DofVector& values, std::span<const std::optional<Formula>> exact = {}) {
    const auto size_at = [&](DofId dof) {
        return exact.empty() || exact[dof.index() % exact.size()] ? std::abs(values[dof]) : 0.0;
    };
    return {over_ranks(reduce(values.ids(), 0.0, size_at, larger), larger)};
}

} // namespace polyvem::equations

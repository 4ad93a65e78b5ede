#pragma once

#include "stages/components/conditions.hpp"
#include "stages/components/problem.hpp"

#include <algorithm>

namespace polyvem {

/// The value that these faces give to an unknown that they share, or null if none is Dirichlet. Where Dirichlet
/// entries meet, the first holds.
inline const Formula* dirichlet_value(const Problem& problem, const Boundary& boundary,
                                      std::span<const BoundaryFaceId> faces) {
    std::size_t first = problem.conditions.size();
    for (const BoundaryFaceId face : faces) {
        if (problem.conditions[boundary.condition[face]].type == BoundaryType::dirichlet) {
            first = std::min<std::size_t>(first, boundary.condition[face]);
        }
    }
    return first < problem.conditions.size() ? &problem.conditions[first].values.front() : nullptr;
}

} // namespace polyvem

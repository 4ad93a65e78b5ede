#pragma once

#include "stages/components/conditions.hpp"
#include "stages/components/dofs.hpp"
#include "stages/components/problem.hpp"

namespace polyvem {

/// Collective. Where Dirichlet entries meet, the first holds, also if its face is on another rank. A free unknown gets
/// the number of all entries.
Column<DofId, Entry> first_dirichlet_entries(const Problem& problem, const Boundary& boundary, const Dofs& dofs);

/// Null unless the entry is a Dirichlet one.
inline const Formula* dirichlet_value(const Problem& problem, Entry entry) {
    const bool fixes = entry < problem.conditions.size() && problem.conditions[entry].type == BoundaryType::dirichlet;
    return fixes ? &problem.conditions[entry].values.front() : nullptr;
}

} // namespace polyvem

#pragma once

#include "framework/support/function_ref.hpp"
#include "stages/components/conditions.hpp"
#include "stages/components/dofs.hpp"
#include "stages/components/problem.hpp"
#include "stages/components/system.hpp"
#include "stages/components/topology.hpp"

namespace polyvem {

/// Collective. Marks the unknowns on Dirichlet faces, and gives their values to those for which `point_of` has a point.
/// Where entries meet, the first holds, also if its face is on another rank.
Dirichlet fix_at_points(const std::vector<BoundaryCondition>& conditions, const fields::Values* field_values,
                        const Topology& topology, const Boundary& boundary, const Dofs& dofs,
                        FunctionRef<std::optional<Vec3>(DofId)> point_of);

} // namespace polyvem

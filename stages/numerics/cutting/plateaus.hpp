#pragma once

#include "framework/expression/formula.hpp"
#include "stages/components/topology.hpp"

namespace polyvem::cutting {

/// The inside is where a formula is negative. So if it is 0 throughout some volume in or near the mesh, this returns
/// one that is positive there, and jumps at the border of the inside. Any other is returned as it is.
Formula without_plateaus(const Formula& formula, const Topology& topology);

} // namespace polyvem::cutting

#pragma once

#include "framework/expression/formula.hpp"
#include "stages/components/topology.hpp"

namespace polyvem::cutting {

/// The inside is where a formula is negative. So if a volume beside the inside is found throughout which it is 0, this
/// returns one that is positive there, and jumps at the border of the inside. Any other is returned as it is.
Formula without_plateaus(const Formula& formula, const Topology& topology);

} // namespace polyvem::cutting

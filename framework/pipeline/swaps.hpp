#pragma once

#include "framework/pipeline/plan.hpp"

// What a config chooses either counts, or the user hears that it does not.

namespace polyvem::detail {

/// Marks as swapped a reserve that stands in for a stage which is turned off. An InputError if a swapped stage would
/// pass over a choice that the config makes for a stage which it replaces.
void settle_swaps(Pipeline& pipeline, const Node& config, const Node& settings, const Registry& registry);

/// Warns of each swapped stage that is not in the final plan of a run.
void warn_of_idle_swaps(const Pipeline& pipeline, const Plan& plan);

} // namespace polyvem::detail

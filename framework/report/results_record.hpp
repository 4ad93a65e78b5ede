#pragma once

#include "framework/pipeline/sweep.hpp"

#include <string>
#include <vector>

namespace polyvem {

/// A run as it stands in results.json, but for its `inputs`.
Node record_of_run(const RunOutcome& run);

/// The stages of these runs by thread, in the Trace Event format that chrome://tracing and Perfetto read.
Node chrome_trace(const std::vector<RunOutcome>& runs);

} // namespace polyvem

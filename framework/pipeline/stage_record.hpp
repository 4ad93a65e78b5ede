#pragma once

#include "framework/config/node.hpp"
#include "framework/support/activity.hpp"

#include <string>
#include <vector>

namespace polyvem {

/// What one stage did in a run.
struct StageRecord {
    std::string stage;
    std::string use;
    std::string chosen_by; ///< The selector that chose `use`, if one did.
    std::string reason;
    Node options;
    std::vector<std::string> reads;
    std::vector<std::string> writes;

    bool reused = false; ///< An earlier run did the work, so this one has no time for it.
    bool failed = false;
    double start = 0; ///< On `seconds_now`'s clock.
    double seconds = 0;
    int thread = 0;
    std::size_t bytes = 0; ///< Of the components that it wrote.
    Node figures;          ///< Their summaries.
    Activity activity;
    Node chosen_options; ///< Those of the selector's Choice.
};

} // namespace polyvem

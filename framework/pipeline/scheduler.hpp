#pragma once

#include "framework/support/function_ref.hpp"

#include <cstddef>
#include <vector>

namespace polyvem {

enum class Scheduling {
    overlap,  ///< Tasks that do not depend on each other run side by side, given several threads and one rank.
    in_order, ///< One after another on the calling thread, as collective communication needs.
};

/// Calls `task(i)` for every i, after the tasks `after[i]`, which all have lower numbers. If tasks throw, the exception
/// of the lowest is rethrown, whatever the number of threads; higher ones that have not begun are skipped.
void run_graph(const std::vector<std::vector<std::size_t>>& after, Scheduling scheduling,
               FunctionRef<void(std::size_t)> task);

} // namespace polyvem

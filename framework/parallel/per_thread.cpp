#include "framework/parallel/per_thread.hpp"

#include <tbb/task_arena.h>

#include <algorithm>

namespace polyvem {

std::size_t thread_index() {
    // Negative on a thread that has not yet run a parallel loop.
    return static_cast<std::size_t>(std::max(0, tbb::this_task_arena::current_thread_index()));
}

} // namespace polyvem

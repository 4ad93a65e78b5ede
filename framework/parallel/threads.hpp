#pragma once

#include "framework/support/function_ref.hpp"

#include <cstddef>
#include <string_view>

namespace polyvem::detail {

/// A RunError unless so many more threads can be started: oneTBB and Open MPI abort when they find that out. A `stack`
/// of 0 bytes is the system's default.
void require_threads(int count, std::string_view what, std::size_t stack = 0);

/// Runs `work` on no more threads than a container's quota pays for, unless `with_threads` has chosen a number.
void within_core_quota(FunctionRef<void()> work);

} // namespace polyvem::detail

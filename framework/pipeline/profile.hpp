#pragma once

#include <cstddef>

namespace polyvem {

/// On a steady clock that starts at the first call.
double seconds_now();

/// The most memory that the process has had resident since it started, or since `reset_peak_memory`.
std::size_t peak_memory_bytes();

/// Hands back what the heap holds but no longer uses. Large arrays are mapped, and so could never use it again.
void return_freed_memory();

/// Does that and, where the system allows it, starts the peak anew.
void reset_peak_memory();

} // namespace polyvem

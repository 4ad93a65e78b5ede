#pragma once

#include <cstddef>

// Far above what people write, and low enough that a refusal comes at once.

namespace polyvem::config_limits {

inline constexpr std::size_t bytes = std::size_t{1} << 20;
inline constexpr std::size_t depth = 32;
inline constexpr std::size_t keys_in_map = 1000;
inline constexpr std::size_t key_bytes = 200;
inline constexpr std::size_t expanded_values = 100'000; ///< With every alias written out.
inline constexpr std::size_t expanded_bytes = 4 * bytes;
inline constexpr std::size_t keys_in_sweep = 32;
inline constexpr std::size_t runs_in_sweep = 10'000;

} // namespace polyvem::config_limits

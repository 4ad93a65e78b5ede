#pragma once

#include "framework/pipeline/registry.hpp"

namespace polyvem {

/// For an implementation's `only_for`.
inline constexpr OnlyFor first_order{"order", 1, 1};
inline constexpr OnlyFor higher_orders{"order", 2};

} // namespace polyvem

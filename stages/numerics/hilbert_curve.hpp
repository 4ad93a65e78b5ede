#pragma once

#include "framework/support/function_ref.hpp"
#include "framework/support/vec3.hpp"
#include "framework/world/array.hpp"

#include <cstdint>

namespace polyvem {

/// 0, 1, ..., count - 1 in the order in which a Hilbert curve visits their positions, which lie between the origin and
/// `extent`. Any run of the result is a compact blob.
Array<std::uint32_t> order_along_curve(std::size_t count, const Vec3& extent, FunctionRef<Vec3(std::size_t)> position);

/// Where each number stands in `order`.
Array<std::uint32_t> places_in(const Array<std::uint32_t>& order);

} // namespace polyvem

#pragma once

#include "stages/numerics/higher_order/matrix.hpp"

namespace polyvem {

/// As `add_product`, for a square sum of which only the diagonal and what lies below it count.
void add_lower_product(MatrixRef sum, LeftFactor left, MatrixView right, double scale = 1);

} // namespace polyvem

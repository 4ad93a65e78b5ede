#pragma once

namespace polyvem::solvers {

/// What is known of a matrix: symmetric and positive definite, only symmetric, or neither.
enum class Kind { definite, symmetric, general };

} // namespace polyvem::solvers

#pragma once

#include <span>
#include <vector>

namespace polyvem {

/// Of a dense symmetric matrix, rising.
std::vector<double> symmetric_eigenvalues(std::span<const double> matrix, std::size_t size);

/// Of a symmetric tridiagonal matrix, rising. `beside` has one entry fewer than `diagonal`.
std::vector<double> tridiagonal_eigenvalues(std::span<const double> diagonal, std::span<const double> beside);

} // namespace polyvem

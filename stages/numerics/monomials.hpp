#pragma once

#include <cstddef>

// Monomials in three variables are ordered by degree, then by falling powers of x, then of y:
// 1, x, y, z, xx, xy, xz, yy, yz, zz, xxx, ...

namespace polyvem {

/// How many there are up to a degree; 0 for -1.
constexpr std::size_t monomial_count(int degree) {
    return static_cast<std::size_t>((degree + 1) * (degree + 2) * (degree + 3) / 6);
}

/// The position of x^a y^b z^c.
constexpr std::size_t monomial_index(int a, int b, int c) {
    return monomial_count(a + b + c - 1) + static_cast<std::size_t>((b + c) * (b + c + 1) / 2 + c);
}

} // namespace polyvem

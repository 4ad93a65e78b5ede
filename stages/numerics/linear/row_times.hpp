#pragma once

#include "stages/components/dofs.hpp"

#include <span>

namespace polyvem::solvers {

/// The sum of `term(i)` for i below `count`. It runs as two sums, so that one addition does not wait for the last.
template <class Term>
double sum_in_pairs(std::size_t count, const Term& term) {
    double even = 0;
    double odd = 0;
    std::size_t i = 0;
    for (; i + 1 < count; i += 2) {
        even += term(i);
        odd += term(i + 1);
    }
    return i < count ? even + odd + term(i) : even + odd;
}

inline double row_times(std::span<const DofId> columns, std::span<const double> values, const DofVector& vector) {
    return sum_in_pairs(columns.size(), [&](std::size_t i) { return values[i] * vector[columns[i]]; });
}

} // namespace polyvem::solvers

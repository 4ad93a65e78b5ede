#include "stages/numerics/higher_order/local_basis.hpp"

#include <numeric>

namespace polyvem {

double LocalBasis::gram(std::size_t i, std::size_t j) const {
    const double* row = &factor_(i, 0);
    return std::inner_product(row, row + std::min(i, j) + 1, &factor_(j, 0), 0.0);
}

double LocalBasis::unknown_of_monomial(std::size_t own, std::size_t i) const {
    if (orthonormal_) {
        return own <= i ? factor_(i, own) : 0;
    }
    return gram(own, i);
}

double LocalBasis::moment_of_unknown(std::size_t i, std::size_t own) const {
    if (orthonormal_) {
        return own <= i ? factor_(i, own) : 0;
    }
    return own == i ? 1 : 0;
}

void LocalBasis::moments_to_unknowns(MatrixRef moments) const {
    for (std::size_t i = orthonormal_ ? 0 : moments.rows; i-- > 0;) {
        for (std::size_t column = 0; column < moments.columns; ++column) {
            double sum = 0;
            for (std::size_t j = 0; j <= i; ++j) {
                sum += factor_(i, j) * moments(j, column);
            }
            moments(i, column) = sum;
        }
    }
}

void LocalBasis::unknowns_to_moments(std::span<double> values) const {
    if (!orthonormal_) {
        solve_lower(factor_, values);
    }
}

void LocalBasis::unknowns_to_moments_transposed(std::span<double> values) const {
    if (!orthonormal_) {
        solve_transposed(factor_, values);
    }
}

void LocalBasis::make_l2_projector(MatrixRef projector) const {
    const MatrixRef low = set_to_zero(projector.slice(0, own_unknowns()));
    for (std::size_t own = 0; own < low.rows; ++own) {
        low(own, low.columns - low.rows + own) = 1;
    }
    if (!orthonormal_) {
        solve_lower(factor_, low);
    }
}

} // namespace polyvem

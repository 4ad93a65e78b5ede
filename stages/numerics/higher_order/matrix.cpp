#include "stages/numerics/higher_order/matrix.hpp"

#include <cmath>
#include <limits>
#include <numeric>

namespace polyvem {

MatrixRef MatrixScratch::transpose_of(MatrixView matrix) {
    const MatrixRef transpose = zeros(matrix.columns, matrix.rows);
    for (std::size_t i = 0; i < matrix.rows; ++i) {
        for (std::size_t j = 0; j < matrix.columns; ++j) {
            transpose(j, i) = matrix(i, j);
        }
    }
    return transpose;
}

bool factorize(TriangleRef matrix, std::size_t rows) {
    constexpr double rounding = 4 * std::numeric_limits<double>::epsilon();
    for (std::size_t i = 0; i < rows; ++i) {
        const std::span<double> row(&matrix(i, 0), i);
        solve_lower(matrix, row);
        const double pivot = matrix(i, i) - std::inner_product(row.begin(), row.end(), row.begin(), 0.0);
        if (!(pivot > rounding * std::abs(matrix(i, i)))) {
            return false;
        }
        matrix(i, i) = std::sqrt(pivot);
    }
    return true;
}

void solve_lower(TriangleView lower, std::span<double> vector) {
    for (std::size_t i = 0; i < vector.size(); ++i) {
        const double* row = &lower(i, 0);
        vector[i] = (vector[i] - std::inner_product(row, row + i, vector.begin(), 0.0)) * (1 / row[i]);
    }
}

void solve_transposed(TriangleView lower, std::span<double> vector) {
    for (std::size_t i = vector.size(); i-- > 0;) {
        const double* row = &lower(i, 0);
        const double solved = vector[i] *= 1 / row[i];
        for (std::size_t j = 0; j < i; ++j) {
            vector[j] -= row[j] * solved;
        }
    }
}

} // namespace polyvem

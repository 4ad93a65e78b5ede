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
    // Column by column, since the entries of a column do not wait for each other.
    for (std::size_t j = 0; j < rows; ++j) {
        const double* row = &matrix(j, 0);
        const double pivot = row[j] - std::inner_product(row, row + j, row, 0.0);
        if (!(pivot > rounding * std::abs(row[j]))) {
            return false;
        }
        matrix(j, j) = std::sqrt(pivot);
        const double inverse = 1 / row[j];
        for (std::size_t i = j + 1; i < rows; ++i) {
            matrix(i, j) = (matrix(i, j) - std::inner_product(row, row + j, &matrix(i, 0), 0.0)) * inverse;
        }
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

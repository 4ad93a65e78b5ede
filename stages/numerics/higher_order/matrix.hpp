#pragma once

#include "framework/world/array.hpp"

#include <span>

// Small dense matrices for SIMD kernels. They are stored by rows, and each row is padded with zeros to whole vectors.

namespace polyvem {

constexpr std::size_t padded(std::size_t columns) {
    constexpr std::size_t widest = 8;
    return (columns + widest - 1) / widest * widest;
}

template <class T>
struct MatrixSpan {
    T* data = nullptr;
    std::size_t rows = 0;
    std::size_t columns = 0;

    std::size_t stride() const { return padded(columns); }
    bool empty() const { return rows == 0; }
    T& operator()(std::size_t row, std::size_t column) const {
        assert(row < rows && column < columns);
        return data[row * stride() + column];
    }
    std::span<T> operator[](std::size_t row) const { return {data + row * stride(), columns}; }
    MatrixSpan slice(std::size_t first_row, std::size_t count) const {
        assert(first_row + count <= rows);
        return {data + first_row * stride(), count, columns};
    }
    /// With the padding.
    std::span<T> numbers() const { return {data, rows * stride()}; }
    operator MatrixSpan<const T>() const { return {data, rows, columns}; }
};

using MatrixView = MatrixSpan<const double>;
using MatrixRef = MatrixSpan<double>;

/// The matrix that fills a row of a ragged column.
template <class T>
MatrixSpan<T> as_matrix(std::span<T> numbers, std::size_t columns) {
    return {numbers.data(), numbers.size() / padded(columns), columns};
}

inline MatrixRef set_to_zero(MatrixRef matrix) {
    std::fill_n(matrix.data, matrix.numbers().size(), 0.0);
    return matrix;
}

inline MatrixRef copy_rows(MatrixView from, MatrixRef to) {
    assert(from.rows == to.rows && from.columns == to.columns);
    std::copy_n(from.data, from.numbers().size(), to.data);
    return to;
}

/// Room for one matrix at a time. It only ever grows.
class MatrixScratch {
public:
    MatrixRef zeros(std::size_t rows, std::size_t columns) { return set_to_zero(room(rows, columns)); }
    MatrixRef copy_of(MatrixView matrix) { return copy_rows(matrix, room(matrix.rows, matrix.columns)); }
    MatrixRef transpose_of(MatrixView matrix);

private:
    MatrixRef room(std::size_t rows, std::size_t columns) {
        if (numbers_.size() < rows * padded(columns)) {
            numbers_ = Array<double>(2 * rows * padded(columns));
        }
        return {numbers_.data(), rows, columns};
    }

    Array<double> numbers_;
};

/// The left factor of a product: a matrix or its transpose. The product takes as much of it as it needs.
struct LeftFactor {
    const double* data;
    std::size_t row_step;
    std::size_t column_step;
};

inline LeftFactor as_is(MatrixView matrix) {
    return {matrix.data, matrix.stride(), 1};
}
inline LeftFactor transposed(MatrixView matrix) {
    return {matrix.data, 1, matrix.stride()};
}
inline LeftFactor as_row(std::span<const double> vector) {
    return {vector.data(), 0, 1};
}

/// sum += scale left right
void add_product(MatrixRef sum, LeftFactor left, MatrixView right, double scale = 1);

/// sum[i] += scale (row i of the matrix) . vector, where the vector is a matrix of one row.
void add_row_products(std::span<double> sum, MatrixView matrix, MatrixView vector, double scale = 1);

/// A lower triangular matrix, row by row without padding; so its leading part is one too.
template <class T>
struct TriangleSpan {
    T* data;

    T& operator()(std::size_t row, std::size_t column) const {
        assert(column <= row);
        return data[row * (row + 1) / 2 + column];
    }
    operator TriangleSpan<const T>() const { return {data}; }
};

using TriangleView = TriangleSpan<const double>;
using TriangleRef = TriangleSpan<double>;

constexpr std::size_t triangle_size(std::size_t rows) {
    return rows * (rows + 1) / 2;
}

/// Replaces the lower half of a symmetric matrix by L, where the matrix is L L'. False if it is not positive definite
/// to working precision.
[[nodiscard]] bool factorize(TriangleRef matrix, std::size_t rows);

/// These replace `matrix` by L^-1, L'^-1 and L' times it.
void solve_lower(TriangleView lower, MatrixRef matrix);
void solve_transposed(TriangleView lower, MatrixRef matrix);
void multiply_transposed(TriangleView lower, MatrixRef matrix);

/// The first two for a single vector.
void solve_lower(TriangleView lower, std::span<double> vector);
void solve_transposed(TriangleView lower, std::span<double> vector);

} // namespace polyvem

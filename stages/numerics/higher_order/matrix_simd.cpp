#include "stages/numerics/higher_order/lower_product.hpp"
#include "stages/numerics/higher_order/matrix.hpp"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/numerics/higher_order/matrix_simd.cpp"
#include <hwy/foreach_target.h>

#include "stages/numerics/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace polyvem::HWY_NAMESPACE {

/// Covers a row with strips of `Widest` packs, then of fewer, and calls `kernel.strip<Packs>(first_column)` on each.
template <std::size_t Widest, class Kernel>
HWY_INLINE void for_each_strip(const Kernel& kernel, std::size_t columns, std::size_t column = 0) {
    for (; column + (Widest - 1) * lanes < columns; column += Widest * lanes) {
        kernel.template strip<Widest>(column);
    }
    if constexpr (Widest > 1) {
        for_each_strip<Widest / 2>(kernel, columns, column);
    }
}

/// `Rows` rows of a product. A tile of the result stays in registers while the factors stream past.
template <std::size_t Rows>
struct ProductRows {
    double* sum;
    LeftFactor left;
    MatrixView right;
    double scale;

    template <std::size_t Packs>
    HWY_INLINE void strip(std::size_t column) const {
        const std::size_t stride = right.stride();
        Pack tile[Rows * Packs];
        for (Pack& pack : tile) {
            pack = splat(0);
        }
        for (std::size_t inner = 0; inner < right.rows; ++inner) {
            for (std::size_t row = 0; row < Rows; ++row) {
                const Pack factor = splat(left.data[row * left.row_step + inner * left.column_step]);
                for (std::size_t pack = 0; pack < Packs; ++pack) {
                    const Pack term = load(right.data + inner * stride + column + pack * lanes);
                    tile[row * Packs + pack] = hn::MulAdd(factor, term, tile[row * Packs + pack]);
                }
            }
        }
        for (std::size_t row = 0; row < Rows; ++row) {
            for (std::size_t pack = 0; pack < Packs; ++pack) {
                double* target = sum + row * stride + column + pack * lanes;
                store(hn::MulAdd(splat(scale), tile[row * Packs + pack], load(target)), target);
            }
        }
    }
};

/// It may leave out what lies more than `band` to the right of the diagonal.
void add_product_kernel(MatrixRef sum, LeftFactor left, MatrixView right, double scale, std::size_t band) {
    std::size_t row = 0;
    for (; row + 4 <= sum.rows; row += 4, left.data += 4 * left.row_step) {
        for_each_strip<2>(ProductRows<4>{sum[row].data(), left, right, scale}, std::min(sum.columns, row + 4 + band));
    }
    for (; row < sum.rows; ++row, left.data += left.row_step) {
        for_each_strip<8>(ProductRows<1>{sum[row].data(), left, right, scale}, sum.columns);
    }
}

void add_row_products_kernel(std::span<double> sum, MatrixView matrix, MatrixView vector, double scale) {
    for (std::size_t row = 0; row < matrix.rows; ++row) {
        const double* entries = matrix[row].data();
        Pack product = splat(0);
        for (std::size_t column = 0; column < matrix.columns; column += lanes) {
            product = hn::MulAdd(load(entries + column), load(vector.data + column), product);
        }
        sum[row] += scale * sum_of(product);
    }
}

enum class Triangular { solve_lower, solve_transposed, multiply_transposed };

/// Each replaces one row after another by a combination of itself and the rows on one side of it.
template <Triangular Operation>
struct TriangularSweep {
    TriangleView lower;
    MatrixRef matrix;

    template <std::size_t Packs>
    HWY_INLINE void strip(std::size_t column) const {
        constexpr bool looks_up = Operation == Triangular::solve_lower;
        constexpr bool solves = Operation != Triangular::multiply_transposed;
        const std::size_t stride = matrix.stride();
        double* first_row = matrix.data + column;
        for (std::size_t step = 0; step < matrix.rows; ++step) {
            const std::size_t i = Operation == Triangular::solve_transposed ? matrix.rows - 1 - step : step;
            Pack others[Packs];
            for (Pack& pack : others) {
                pack = splat(0);
            }
            for (std::size_t j = looks_up ? 0 : i + 1; j < (looks_up ? i : matrix.rows); ++j) {
                const Pack factor = splat(looks_up ? lower(i, j) : lower(j, i));
                for (std::size_t pack = 0; pack < Packs; ++pack) {
                    others[pack] = hn::MulAdd(factor, load(first_row + j * stride + pack * lanes), others[pack]);
                }
            }
            const Pack diagonal = splat(solves ? 1 / lower(i, i) : lower(i, i));
            for (std::size_t pack = 0; pack < Packs; ++pack) {
                double* own = first_row + i * stride + pack * lanes;
                store(solves ? diagonal * (load(own) - others[pack]) : hn::MulAdd(diagonal, load(own), others[pack]),
                      own);
            }
        }
    }
};

void solve_lower_kernel(TriangleView lower, MatrixRef matrix) {
    for_each_strip<4>(TriangularSweep<Triangular::solve_lower>{lower, matrix}, matrix.columns);
}

void solve_transposed_kernel(TriangleView lower, MatrixRef matrix) {
    for_each_strip<4>(TriangularSweep<Triangular::solve_transposed>{lower, matrix}, matrix.columns);
}

void multiply_transposed_kernel(TriangleView lower, MatrixRef matrix) {
    for_each_strip<4>(TriangularSweep<Triangular::multiply_transposed>{lower, matrix}, matrix.columns);
}

} // namespace polyvem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace polyvem {

HWY_EXPORT(add_product_kernel);
HWY_EXPORT(add_row_products_kernel);
HWY_EXPORT(solve_lower_kernel);
HWY_EXPORT(solve_transposed_kernel);
HWY_EXPORT(multiply_transposed_kernel);

void add_product(MatrixRef sum, LeftFactor left, MatrixView right, double scale) {
    assert(sum.columns == right.columns);
    HWY_DYNAMIC_DISPATCH(add_product_kernel)(sum, left, right, scale, sum.columns);
}

void add_lower_product(MatrixRef sum, LeftFactor left, MatrixView right, double scale) {
    assert(sum.rows == sum.columns && sum.columns == right.columns);
    HWY_DYNAMIC_DISPATCH(add_product_kernel)(sum, left, right, scale, 0);
}

void add_row_products(std::span<double> sum, MatrixView matrix, MatrixView vector, double scale) {
    assert(sum.size() == matrix.rows && matrix.columns == vector.columns);
    HWY_DYNAMIC_DISPATCH(add_row_products_kernel)(sum, matrix, vector, scale);
}

void solve_lower(TriangleView lower, MatrixRef matrix) {
    HWY_DYNAMIC_DISPATCH(solve_lower_kernel)(lower, matrix);
}

void solve_transposed(TriangleView lower, MatrixRef matrix) {
    HWY_DYNAMIC_DISPATCH(solve_transposed_kernel)(lower, matrix);
}

void multiply_transposed(TriangleView lower, MatrixRef matrix) {
    HWY_DYNAMIC_DISPATCH(multiply_transposed_kernel)(lower, matrix);
}

} // namespace polyvem
#endif

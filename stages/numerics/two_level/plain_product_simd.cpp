#include "stages/numerics/two_level/plain_product.hpp"

#include "stages/numerics/higher_order/matrix.hpp"
#include "stages/numerics/monomials.hpp"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/numerics/two_level/plain_product_simd.cpp"
#include <hwy/foreach_target.h>

#include "stages/numerics/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace polyvem::HWY_NAMESPACE {

HWY_INLINE void fetch(const void* address) {
    __builtin_prefetch(address, 0, 0); // It is used once, and should not displace the vectors.
}

template <class T>
HWY_INLINE void fetch_all(std::span<T> values) {
    for (std::size_t i = 0; i < values.size(); i += 64 / sizeof(T)) {
        fetch(values.data() + i);
    }
}

/// Fetches the next cell's two projectors a line at a time. Memory and arithmetic take about as long as each other, and
/// overlap only if the steps are spread over all the work.
struct Lookahead {
    std::span<const double> elliptic;
    const double* unknowns;
    std::size_t done = 0;

    HWY_INLINE void step() {
        if (done < elliptic.size()) {
            fetch(elliptic.data() + done);
            fetch(unknowns + done);
            done += 64 / sizeof(double);
        }
    }
};

/// Rows are taken five at a time, which divides the number of polynomials at orders 2 to 4.
template <std::size_t Rows = 5>
HWY_INLINE void dot_rows(MatrixView matrix, const double* vector, double* products, Lookahead& ahead,
                         std::size_t first_row = 0) {
    for (; first_row + Rows <= matrix.rows; first_row += Rows) {
        Pack sums[Rows];
        for (Pack& sum : sums) {
            sum = splat(0);
        }
        for (std::size_t i = 0; i < matrix.columns; i += lanes) {
            ahead.step();
            for (std::size_t row = 0; row < Rows; ++row) {
                sums[row] = hn::MulAdd(load(matrix[first_row + row].data() + i), load(vector + i), sums[row]);
            }
        }
        for (std::size_t row = 0; row < Rows; ++row) {
            products[first_row + row] = sum_of(sums[row]);
        }
    }
    if constexpr (Rows > 1) {
        dot_rows<1>(matrix, vector, products, ahead, first_row);
    }
}

/// Takes each row, times its factor, off the vector.
template <std::size_t Rows = 5>
HWY_INLINE void subtract_rows(MatrixView matrix, const double* factors, double* vector, Lookahead& ahead,
                              std::size_t first_row = 0) {
    for (; first_row + Rows <= matrix.rows; first_row += Rows) {
        for (std::size_t i = 0; i < matrix.columns; i += lanes) {
            ahead.step();
            Pack rest = load(vector + i);
            for (std::size_t row = first_row; row < first_row + Rows; ++row) {
                rest = hn::NegMulAdd(splat(factors[row]), load(matrix[row].data() + i), rest);
            }
            store(rest, vector + i);
        }
    }
    if constexpr (Rows > 1) {
        subtract_rows<1>(matrix, factors, vector, ahead, first_row);
    }
}

// With p = P u and r = W (u - D p), the product is r - P' (D' r - A p).
double plain_product_kernel(const CellOperator& cells, CellId cell, std::size_t ones, const DofVector& in,
                            DofVector& out, std::vector<double>& scratch) {
    const CellProjections& projections = *cells.projections;
    const std::span<const DofId> dofs = cells.dofs.cell_to_dofs[cell];
    const std::size_t n = dofs.size();
    const std::size_t m = monomial_count(cells.bases->degree);
    const MatrixView elliptic{projections.elliptic[cell].data(), m, n};
    const MatrixView unknowns{projections.unknowns[cell].data(), m, n};
    const MatrixView stiffness{projections.stiffness[cell].data(), m, m};
    const std::span<const double> weights = cells.stabilization.weights_of(cell);

    const CellId next(std::min(cell.index() + 1, cells.dofs.cells().size() - 1));
    const std::span<const DofId> next_dofs = cells.dofs.cell_to_dofs[next];
    Lookahead ahead{projections.elliptic[next], projections.unknowns[next].data()};
    fetch_all(next_dofs);
    fetch_all(weights);

    scratch.resize(std::max(scratch.size(), 2 * padded(n) + 2 * padded(m)));
    double* differences = scratch.data();
    double* product = differences + padded(n);
    double* projected = product + padded(n);
    double* functional = projected + padded(m);

    constexpr std::size_t unknowns_to_a_step = 4;
    const double level = in[dofs.front()];
    store(splat(0), differences + (n - 1) / lanes * lanes);
    for (std::size_t i = 0; i < n; ++i) {
        const DofId dof = dofs[i];
        differences[i] = dof.index() < ones ? in[dof] - level : std::fma(-cells.dofs.constant[dof], level, in[dof]);
        __builtin_prefetch(&out[dof]);
        if (i % unknowns_to_a_step == 0) {
            ahead.step();
        }
    }
    fetch_all(stiffness.numbers());
    dot_rows(elliptic, differences, projected, ahead);
    for (std::size_t i = 0; i < n; i += lanes) {
        store(load(differences + i), product + i);
    }
    subtract_rows(unknowns, projected, product, ahead);
    for (std::size_t i = 0; i < n; i += lanes) {
        store(first(n - i, load(weights.data() + i)) * load(product + i), product + i);
    }
    dot_rows(unknowns, product, functional, ahead);
    for (const DofId dof : next_dofs) {
        __builtin_prefetch(&in[dof]);
    }
    subtract_rows(stiffness, projected, functional, ahead);
    subtract_rows(elliptic, functional, product, ahead);

    Pack energy = splat(0);
    for (std::size_t i = 0; i < n; i += lanes) {
        energy = hn::MulAdd(load(product + i), load(differences + i), energy);
    }
    for (std::size_t i = 0; i < n; ++i) {
        out[dofs[i]] += product[i];
        if (i % unknowns_to_a_step == 0) {
            ahead.step();
        }
    }
    return sum_of(energy);
}

} // namespace polyvem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace polyvem {

HWY_EXPORT(plain_product_kernel);

double solvers::add_plain_product(const CellOperator& cells, CellId cell, std::size_t ones, const DofVector& in,
                                  DofVector& out, std::vector<double>& scratch) {
    return HWY_DYNAMIC_DISPATCH(plain_product_kernel)(cells, cell, ones, in, out, scratch);
}

} // namespace polyvem
#endif

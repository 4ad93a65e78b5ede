#include "stages/numerics/two_level/condensation.hpp"

#include "stages/numerics/higher_order/blocks.hpp"
#include "stages/numerics/linear/row_times.hpp"
#include "stages/numerics/two_level/block_smoother.hpp"
#include "stages/numerics/two_level/sparse_rows.hpp"

#include <algorithm>
#include <numeric>

namespace polyvem {

Condensation::Condensation(const Dofs& dofs, const DofLayout& layout)
    : dofs_(dofs),
      layout_(layout),
      owns_(layout.per_entity[DofLayout::cell]),
      factor_(Rows(dofs.cells(), [&](CellId) { return triangle_size(owns_); })),
      coupling_(Rows(dofs.cells(), [&](CellId cell) { return owns_ * padded(boundary_of(cell).size()); })),
      by_unknown_(owns_ * dofs.dof_to_cells.rows.first(DofId(layout.start[DofLayout::cell]))) {}

MatrixRef Condensation::eliminate(CellId cell, MatrixView matrix, MatrixScratch& scratch) {
    const std::size_t n = matrix.rows - owns_;
    const TriangleRef factor{factor_[cell].data()};
    const MatrixRef coupling = set_to_zero(as_matrix(coupling_[cell], n));
    for (std::size_t own = 0; own < owns_; ++own) {
        std::copy_n(&matrix(n + own, 0), n, coupling[own].begin());
        std::copy_n(&matrix(n + own, n), own + 1, &factor(own, 0));
    }
    if (!factorize(factor, owns_)) {
        refuse_indefinite_matrix();
    }
    solve_lower(factor, coupling);
    for (std::size_t i = 0; i < n; ++i) {
        const DofId dof = boundary_of(cell)[i];
        const std::span<const CellId> around = dofs_.dof_to_cells[dof];
        const auto earlier = std::ranges::count_if(around, [&](CellId other) { return other < cell; });
        double* column = &by_unknown_[owns_ * (dofs_.dof_to_cells.rows.first(dof) + earlier)];
        for (std::size_t own = 0; own < owns_; ++own) {
            column[own] = coupling(own, i);
        }
    }

    const MatrixRef complement = scratch.zeros(n, n);
    for (std::size_t i = 0; i < n; ++i) {
        std::copy_n(&matrix(i, 0), n, complement[i].begin());
    }
    add_product(complement, transposed(coupling), coupling, -1);
    return complement;
}

void Condensation::reduce(const DofVector& residual, DofVector& reduced) const {
    double* const in_cells = reduced.data() + layout_.start[DofLayout::cell];
    for_each(dofs_.cells(), [&](CellId cell) {
        const std::span<double> own(in_cells + owns_ * cell.index(), owns_);
        std::copy_n(&residual[layout_.dof(cell, 0)], owns_, own.begin());
        solve_lower({factor_[cell].data()}, own);
    });
    const auto reduce_boundaries = [&](auto owns) {
        for_each(IdRange<DofId>(layout_.start[DofLayout::cell]), [&, owns](DofId dof) {
            const double* column = by_unknown_.data() + owns * dofs_.dof_to_cells.rows.first(dof);
            double share = 0;
            for (const CellId cell : dofs_.dof_to_cells[dof]) {
                share = std::inner_product(column, column + owns, in_cells + owns * cell.index(), share);
                column += owns;
            }
            reduced[dof] = residual[dof] - share;
        });
    };
    // At order 2 the innermost loop has one turn, and would cost more than its work.
    owns_ == 1 ? reduce_boundaries(std::integral_constant<std::size_t, 1>()) : reduce_boundaries(owns_);
    for (const std::uint32_t copy : dofs_.sharing.copies()) { // The residual itself counts once.
        reduced[DofId(copy)] -= residual[DofId(copy)];
    }
    dofs_.sharing.sum(reduced);
}

void Condensation::complete(const DofVector& reduced, DofVector& solution) const {
    const auto make = [] { return MatrixScratch(); };
    for_each_with(dofs_.cells(), make, [&](MatrixScratch& scratch, CellId cell) {
        const std::span<const DofId> boundary = boundary_of(cell);
        const MatrixView coupling{coupling_[cell].data(), owns_, boundary.size()};
        const std::span<double> own(&solution[layout_.dof(cell, 0)], owns_);
        if (owns_ == 1) {
            own[0] = reduced[layout_.dof(cell, 0)] - solvers::row_times(boundary, coupling[0], solution);
        } else {
            const MatrixRef values = scratch.zeros(1, boundary.size());
            std::transform(boundary.begin(), boundary.end(), values.data, [&](DofId dof) { return solution[dof]; });
            std::copy_n(&reduced[layout_.dof(cell, 0)], owns_, own.begin());
            add_row_products(own, coupling, values, -1);
        }
        solve_transposed({factor_[cell].data()}, own);
    });
}

} // namespace polyvem

#include "stages/numerics/two_level/condensation.hpp"

#include "stages/numerics/higher_order/blocks.hpp"
#include "stages/numerics/two_level/block_smoother.hpp"

namespace polyvem {

Condensation::Condensation(const Dofs& dofs, const DofLayout& layout)
    : dofs_(dofs),
      layout_(layout),
      owns_(layout.per_entity[DofLayout::cell]),
      factor_(Rows(dofs.cells(), [&](CellId) { return triangle_size(owns_); })),
      coupling_(Rows(dofs.cells(), [&](CellId cell) { return owns_ * padded(boundary_of(cell).size()); })) {}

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

    const MatrixRef complement = scratch.zeros(n, n);
    for (std::size_t i = 0; i < n; ++i) {
        std::copy_n(&matrix(i, 0), n, complement[i].begin());
    }
    add_product(complement, transposed(coupling), coupling, -1);
    return complement;
}

void Condensation::reduce(const DofVector& residual, DofVector& reduced) const {
    for_each_index(residual.size(), [&](std::size_t dof) { reduced[DofId(dof)] = residual[DofId(dof)]; });
    dofs_.sharing.clear_copies(reduced);
    dofs_.colouring.for_each_block([&](IdRange<CellId> cells) {
        MatrixScratch scratch;
        for (const CellId cell : cells) {
            const std::span<const DofId> boundary = boundary_of(cell);
            const std::span<double> own(&reduced[layout_.dof(cell, 0)], owns_);
            solve_lower({factor_[cell].data()}, own);
            const MatrixRef share = scratch.zeros(1, boundary.size());
            add_product(share, as_row(own), as_matrix(coupling_[cell], boundary.size()));
            for (std::size_t i = 0; i < boundary.size(); ++i) {
                reduced[boundary[i]] -= share(0, i);
            }
        }
    });
    dofs_.sharing.sum(reduced);
}

void Condensation::complete(const DofVector& reduced, DofVector& solution) const {
    const auto make = [] { return MatrixScratch(); };
    for_each_with(dofs_.cells(), make, [&](MatrixScratch& scratch, CellId cell) {
        const std::span<const DofId> boundary = boundary_of(cell);
        const MatrixRef values = scratch.zeros(1, boundary.size());
        std::transform(boundary.begin(), boundary.end(), values.data, [&](DofId dof) { return solution[dof]; });
        const std::span<double> own(&solution[layout_.dof(cell, 0)], owns_);
        std::copy_n(&reduced[layout_.dof(cell, 0)], owns_, own.begin());
        add_row_products(own, as_matrix(coupling_[cell], boundary.size()), values, -1);
        solve_transposed({factor_[cell].data()}, own);
    });
}

} // namespace polyvem

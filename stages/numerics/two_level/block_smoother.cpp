#include "stages/numerics/two_level/block_smoother.hpp"

#include "framework/support/error.hpp"

#include <numeric>

namespace polyvem {
namespace {

/// Calls `body(dofs, size)` in parallel for runs of whole entities with `size` unknowns each.
template <class Body>
void for_each_run_of_entities(const DofLayout& layout, const Body& body) {
    for (const DofLayout::Dimension dimension : {DofLayout::vertex, DofLayout::edge, DofLayout::face}) {
        const std::size_t size = layout.per_entity[dimension];
        const IdRange<DofId> all(layout.start[dimension], layout.start[dimension + 1]);
        const auto run = [&](IdRange<DofId> dofs) { body(dofs, size); };
        for_each_block(all, run, 4 * default_block * size);
    }
}

void invert_block(double* block, std::size_t size, std::vector<double>& factor) {
    if (size == 1 && *block > 0) {
        *block = 1 / *block;
        return;
    }
    factor.clear();
    for (std::size_t i = 0; i < size; ++i) {
        factor.insert(factor.end(), block + i * size, block + i * size + i + 1);
    }
    if (!factorize({factor.data()}, size)) {
        refuse_indefinite_matrix();
    }
    std::fill_n(block, size * size, 0.0);
    for (std::size_t i = 0; i < size; ++i) {
        const std::span<double> row(block + i * size, size);
        row[i] = 1;
        solve_lower({factor.data()}, row);
        solve_transposed({factor.data()}, row);
    }
}

} // namespace

BlockSmoother::BlockSmoother(const DofLayout& layout) : layout_(layout) {
    const Rows rows(IdRange<DofId>(layout.start[DofLayout::cell]),
                    [&](DofId dof) { return layout.per_entity[layout.dimension_of(dof)]; });
    rows_ = {rows, Array<double>(rows.total(), 0.0)};
}

void BlockSmoother::add(std::span<const DofId> dofs, MatrixView matrix) {
    for (std::size_t first = 0; first < matrix.rows; first += rows_[dofs[first]].size()) {
        for (std::size_t i = first; i < first + rows_[dofs[first]].size(); ++i) {
            const std::span<double> row = rows_[dofs[i]];
            std::transform(row.begin(), row.end(), &matrix(i, first), row.begin(), std::plus());
        }
    }
}

void BlockSmoother::add_other_ranks(const Sharing& sharing) {
    Array<double> column(rows_.size());
    for (std::size_t j = 0; j < std::max(layout_.per_entity[DofLayout::edge], layout_.per_entity[DofLayout::face]);
         ++j) {
        for (const std::uint32_t dof : sharing.shared()) {
            column[dof] = j < rows_[DofId(dof)].size() ? rows_[DofId(dof)][j] : 0;
        }
        sharing.sum(column);
        for (const std::uint32_t dof : sharing.shared()) {
            if (j < rows_[DofId(dof)].size()) {
                rows_[DofId(dof)][j] = column[dof];
            }
        }
    }
}

void BlockSmoother::invert(const DofMask& fixed) {
    for_each_run_of_entities(layout_, [&](IdRange<DofId> dofs, std::size_t size) {
        std::vector<double> factor;
        for (std::size_t first = dofs.first(); first < dofs.last(); first += size) {
            double* block = rows_[DofId(first)].data();
            if (fixed[DofId(first)] != 0) {
                std::fill_n(block, size * size, 0.0);
            } else {
                invert_block(block, size, factor);
            }
        }
    });
}

void BlockSmoother::apply(const DofVector& in, DofVector& out) const {
    for_each_run_of_entities(layout_, [&](IdRange<DofId> dofs, std::size_t size) {
        const double* row = rows_[DofId(dofs.first())].data();
        if (size == 1) { // All of them at order 2.
            std::transform(row, row + dofs.size(), in.data() + dofs.first(), out.data() + dofs.first(),
                           std::multiplies());
            return;
        }
        for (std::size_t first = dofs.first(); first < dofs.last(); first += size) {
            for (std::size_t i = first; i < first + size; ++i, row += size) {
                out[DofId(i)] = std::inner_product(row, row + size, in.data() + first, 0.0);
            }
        }
    });
}

void refuse_indefinite_matrix() {
    throw RunError("two_level cannot be set up: the matrix is not positive definite. With a negative reaction or "
                   "alpha, use the direct solver");
}

} // namespace polyvem

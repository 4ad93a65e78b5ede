#include "stages/numerics/linear/matrix_free_operator.hpp"

#include "stages/numerics/first_order_cell.hpp"
#include "stages/numerics/scatter.hpp"

#include <numeric>

namespace polyvem {
namespace {

bool has_one_weight_per_cell(const CellStabilization& stabilization) {
    const auto differs = [&](CellId cell) {
        const std::span<const double> weights = stabilization.weight[cell];
        return std::adjacent_find(weights.begin(), weights.end(), std::not_equal_to()) != weights.end();
    };
    return !reduce(stabilization.weight.ids(), false, differs, std::logical_or());
}

} // namespace

MatrixFreeOperator::MatrixFreeOperator(const CellOperator& cells, const RobinBlocks& robin)
    : dofs_(cells.dofs), projector_(*cells.projector), robin_(cells.dofs, robin) {
    const Rows<CellId>& rows = dofs_.cell_to_dofs.rows;
    const bool uniform = has_one_weight_per_cell(cells.stabilization);
    factors_ = {Column<CellId, Moments>(rows.size()), RaggedVectors<CellId>(rows),
                Column<CellId, double>(uniform ? rows.size() : 0), Array<double>(uniform ? 0 : rows.total())};

    diagonal_ = sum_over_cells(dofs_, [&](CellId cell, std::span<double> entries) {
        const FirstOrderCell local(cells, cell);
        factors_.form[cell] = local.stabilized_form();
        for (std::size_t i = 0; i < entries.size(); ++i) {
            factors_.weighted_offset.set(cell, i, local.weight(i) * local.evaluation(i).gradient);
            (uniform ? factors_.cell_weight[cell] : factors_.weight[rows.first(cell) + i]) = local.weight(i);
        }
        local.diagonal(factors_.form[cell], entries);
    });
    robin_.add_diagonal(diagonal_);
}

double MatrixFreeOperator::operator()(const DofVector& in, DofVector& out) const {
    constexpr std::size_t block = BlockColouring<CellId>::block;
    for_each_block(out.size(), 64 * block,
                   [&](std::size_t first, std::size_t last) { std::fill(out.data() + first, out.data() + last, 0.0); });
    std::vector<double> energies(block_count(dofs_.cells().size(), block));
    dofs_.colouring.for_each_block([&](IdRange<CellId> cells) {
        energies[cells.first() / block] = detail::add_cell_products(dofs_, projector_, factors_, cells, in, out);
    });
    return std::accumulate(energies.begin(), energies.end(), robin_.add_product(in, out));
}

std::size_t MatrixFreeOperator::bytes_per_product() const {
    const std::size_t vectors = 2 * dofs_.size() * sizeof(double);
    return dofs_.cell_to_dofs.rows.offsets().size_bytes() + dofs_.cell_to_dofs.values.bytes() +
           3 * projector_.gradient.x.bytes() + 3 * factors_.weighted_offset.x.bytes() + factors_.form.bytes() +
           factors_.cell_weight.bytes() + factors_.weight.bytes() + vectors;
}

} // namespace polyvem

#include "stages/numerics/linear/matrix_free_operator.hpp"

#include <numeric>

namespace polyvem {

MatrixFreeOperator::MatrixFreeOperator(const CellOperator& cells, const RobinBlocks& robin)
    : dofs_(cells.dofs), robin_(cells.dofs, robin), cells_(cells, diagonal_) {
    robin_.add_diagonal(diagonal_);
}

double MatrixFreeOperator::operator()(const DofVector& in, DofVector& out) const {
    constexpr std::size_t block = BlockColouring<CellId>::block;
    for_each_block(out.size(), 64 * block,
                   [&](std::size_t first, std::size_t last) { std::fill(out.data() + first, out.data() + last, 0.0); });
    std::vector<double> energies(block_count(dofs_.cells().size(), block));
    dofs_.colouring.for_each_block(
        [&](IdRange<CellId> cells) { energies[cells.first() / block] = cells_.add_products(cells, in, out); });
    return std::accumulate(energies.begin(), energies.end(), robin_.add_product(in, out));
}

std::size_t MatrixFreeOperator::bytes_per_product() const {
    return cells_.dofs.bytes() + cells_.numbers.bytes() + 2 * diagonal_.bytes();
}

} // namespace polyvem

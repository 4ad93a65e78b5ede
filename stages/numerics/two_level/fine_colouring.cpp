#include "stages/numerics/two_level/fine_colouring.hpp"

#include <bit>

namespace polyvem::solvers {

FineColouring::FineColouring(const Dofs& dofs)
    : cells_(dofs.cells().size()),
      block_(std::clamp<std::size_t>(std::bit_floor(cells_ / 128), 8, BlockColouring<CellId>::block)) {
    std::vector<std::vector<std::uint32_t>> earlier(block_count(cells_, block_));
    const auto find_earlier_neighbours = [&, bits = std::countr_zero(block_)](std::size_t block) {
        std::vector<std::uint32_t> found;
        for (const CellId cell : cells_of(block)) {
            for (const DofId dof : dofs.cell_to_dofs[cell]) {
                for (const CellId other : dofs.dof_to_cells[dof]) { // These rise.
                    const std::uint32_t its_block = other.value >> bits;
                    if (its_block >= block) {
                        break;
                    }
                    if (std::find(found.rbegin(), found.rend(), its_block) == found.rend()) {
                        found.push_back(its_block);
                    }
                }
            }
        }
        earlier[block] = std::move(found);
    };
    for_each_index(earlier.size(), find_earlier_neighbours, 1);
    colours_ = colour_blocks(earlier);
}

} // namespace polyvem::solvers

#pragma once

#include "stages/components/dofs.hpp"

#include <algorithm>
#include <bit>

namespace polyvem::solvers {

/// As `Dofs::colouring`, with blocks that shrink with the mesh. Above order 1 a few thousand cells are much work, and
/// blocks of the usual size would leave each colour too few of them to keep the threads busy.
inline BlockColouring<CellId> fine_colouring(const Dofs& dofs) {
    const std::size_t size = std::bit_floor(dofs.cells().size() / 128);
    return {dofs.cell_to_dofs, dofs.dof_to_cells, std::clamp<std::size_t>(size, 8, BlockColouring<CellId>::block)};
}

} // namespace polyvem::solvers

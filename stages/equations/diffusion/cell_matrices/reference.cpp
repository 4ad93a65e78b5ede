#include "framework/pipeline/stage.hpp"
#include "stages/numerics/cell_operator.hpp"
#include "stages/numerics/spaces/assemble.hpp"

namespace polyvem {
namespace {

struct StoredCellMatrices {
    void operator()(const CellOperator& cells, spaces::CellMatrices& matrices) const {
        matrices.entries = spaces::zero_cell_matrices(cells.dofs);
        for_each_block(cells.dofs.cells(), [&](IdRange<CellId> block) {
            CellOperator::Scratch scratch;
            for (const CellId cell : block) {
                std::ranges::copy(cells.matrix(cell, scratch), matrices.entries[cell].begin());
            }
        });
    }
};

} // namespace

POLYVEM_STAGE("cell_matrices", "reference", StoredCellMatrices, "Consistency, reaction and stabilization, written out");

} // namespace polyvem

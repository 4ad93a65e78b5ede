#pragma once

#include "framework/parallel/per_thread.hpp"
#include "stages/numerics/cell_operator.hpp"
#include "stages/numerics/linear/boomeramg.hpp"
#include "stages/numerics/solvers/system.hpp"
#include "stages/numerics/two_level/local_transfer.hpp"
#include "stages/numerics/two_level/prolongation.hpp"

#include <cstdint>
#include <span>
#include <vector>

namespace polyvem::solvers {

/// Collects P' S P on the vertices from the cells, and then gives an approximate inverse of it.
class CoarseProblem {
public:
    /// Without `assembles` it keeps only the diagonal, which is all that `by_cell_graph` needs.
    CoarseProblem(const CellOperator& cells, const Prolongation& prolongation, bool assembles);

    /// Adds a cell's matrix on its boundary. Cells that share no vertex may do so at the same time.
    void add(CellId cell, MatrixView matrix);

    // One of these comes last. `fixed` must outlive the result. Only the first works on several ranks.

    Preconditioner by_boomeramg(const DofMask& fixed, const AmgOptions& options);
    /// `image` is P' S P times the function 1, free of cancellation.
    Preconditioner by_aggregation(const DofMask& fixed, DofVector image) const;
    /// Jacobi plus the graph of cells, as in `matrix_free` at order 1. It knows no Robin faces.
    Preconditioner by_cell_graph(const DofMask& fixed);

private:
    struct Scratch {
        std::vector<std::uint32_t> slot_plus_one; ///< Of each vertex in the cell at hand, or 0.
        LocalTransfer transfer;
    };

    const CellOperator& cells_;
    const Prolongation& prolongation_;
    bool assembles_;
    PerThread<Scratch> scratch_;
    SparseMatrix matrix_;
    DofVector diagonal_;
    Column<CellId, double> mean_diagonal_;
};

} // namespace polyvem::solvers

#pragma once

#include "stages/numerics/cell_operator.hpp"
#include "stages/numerics/higher_order/matrix.hpp"
#include "stages/numerics/higher_order/unknowns.hpp"
#include "stages/numerics/solvers/factors.hpp"

#include <optional>

namespace polyvem::solvers {

/// Block Jacobi on lines. In flat cells a function that is constant across their thickness has little energy, however
/// it varies along them, and the blocks of single entities cannot see it. A line joins the vertices, edges and faces
/// that lie above one another, from cell to cell and from rank to rank. Between needles it is a sheet.
class LineSmoother {
public:
    /// Collective.
    LineSmoother(const CellOperator& cells, const Unknowns& unknowns, const FaceBases& bases, const DofMask& fixed);

    /// Adds a cell's matrix on those of its unknowns that lie on its boundary.
    void add(std::span<const DofId> dofs, MatrixView matrix);

    /// Collective, after the last `add`.
    void factorize();

    /// Collective. Overwrites `out` at the unknowns that are in a line.
    void apply(const DofVector& in, DofVector& out);

private:
    void lay_out_matrix(const Dofs& dofs);

    const Sharing& sharing_;
    // All are empty if no cell is flat.
    Column<DofId, std::int64_t> line_; ///< The same on all ranks.
    DofMask outside_;
    SparseMatrix matrix_;
    DofVector solved_;
    std::optional<Factors> factors_;
};

} // namespace polyvem::solvers

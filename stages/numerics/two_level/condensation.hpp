#pragma once

#include "stages/components/dof_layout.hpp"
#include "stages/components/dofs.hpp"
#include "stages/numerics/higher_order/matrix.hpp"

namespace polyvem {

/// Eliminates each cell's own unknowns c in favour of those on its boundary, b. With K_cc = C C' and X = C^-1 K_cb,
/// what is left on the boundary is the Schur complement K_bb - X' X.
class Condensation {
public:
    Condensation(const Dofs& dofs, const DofLayout& layout);

    /// Keeps C and X, and returns the Schur complement, which lives in the scratch.
    MatrixRef eliminate(CellId cell, MatrixView matrix, MatrixScratch& scratch);

    /// Collective. `reduced` becomes r_b - X' C^-1 r_c on the boundaries, and C^-1 r_c in the cells.
    void reduce(const DofVector& residual, DofVector& reduced) const;

    /// Given `solution` on the boundaries, solves for it in the cells.
    void complete(const DofVector& reduced, DofVector& solution) const;

private:
    std::span<const DofId> boundary_of(CellId cell) const {
        return dofs_.cell_to_dofs[cell].first(dofs_.cell_to_dofs.rows.size_of(cell) - owns_);
    }

    const Dofs& dofs_;
    const DofLayout& layout_;
    std::size_t owns_;
    Ragged<CellId, double> factor_;   ///< C
    Ragged<CellId, double> coupling_; ///< X
    /// The columns of X again, in the order of `Dofs::dof_to_cells`, so that no two threads add to one unknown.
    Array<double> by_unknown_;
};

} // namespace polyvem

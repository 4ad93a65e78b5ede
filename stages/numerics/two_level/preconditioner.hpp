#pragma once

#include "stages/numerics/cell_operator.hpp"
#include "stages/numerics/linear/boomeramg.hpp"
#include "stages/numerics/two_level/block_smoother.hpp"
#include "stages/numerics/two_level/condensation.hpp"
#include "stages/numerics/two_level/line_smoother.hpp"
#include "stages/numerics/two_level/prolongation.hpp"

namespace polyvem {

/// A preconditioner above order 1, as a LinearMap. The cells' own unknowns are eliminated exactly. On the Schur
/// complement S that is left on vertices, edges and faces, with the prolongation P from order 1,
///
///     M r = (blocks of S)^-1 r + omega P vcycle(P' S P, P' r).
///
/// A block is one entity, or in flat cells a line of them.
class TwoLevelPreconditioner {
public:
    TwoLevelPreconditioner(const CellOperator& cells, const Unknowns& unknowns, const FaceBases& bases,
                           const RobinBlocks& robin, DofMask fixed, const AmgOptions& options, double omega);

    double operator()(const DofVector& in, DofVector& out);

    /// Of this rank's matrix, which the set-up passes through.
    const DofVector& diagonal() const { return diagonal_; }

private:
    /// Takes from each cell's matrix its part of the condensation, the smoother and the coarse matrix.
    SparseMatrix sum_over_cells(const CellOperator& cells, const Unknowns& unknowns, const RobinBlocks& robin);

    const Sharing& shared_unknowns_;
    const Sharing& shared_vertices_;
    DofMask fixed_;
    double omega_;
    Condensation condensation_;
    BlockSmoother smoother_;
    solvers::LineSmoother lines_;
    Prolongation prolongation_;
    DofVector diagonal_;
    DofVector reduced_;
    // Vectors with one unknown for each vertex.
    DofMask coarse_fixed_;
    DofVector coarse_residual_;
    DofVector coarse_correction_;
    std::unique_ptr<BoomerAmg> amg_;
};

} // namespace polyvem

#pragma once

#include "stages/numerics/cell_operator.hpp"
#include "stages/numerics/linear/boomeramg.hpp"
#include "stages/numerics/two_level/block_smoother.hpp"
#include "stages/numerics/two_level/condensation.hpp"
#include "stages/numerics/two_level/face_extension.hpp"
#include "stages/numerics/two_level/line_smoother.hpp"
#include "stages/numerics/two_level/prolongation.hpp"

#include <functional>
#include <optional>

namespace polyvem {

/// A preconditioner above order 1, as a LinearMap. The cells' own unknowns are eliminated exactly. On the Schur
/// complement S that is left on vertices, edges and faces, with the extension T into faces and the prolongation P from
/// order 1,
///
///     M r = T (blocks of T' S T)^-1 T' r + omega P cycle(P' S P, P' r).
///
/// A block is one entity, or in flat cells a line of them.
class TwoLevelPreconditioner {
public:
    /// What cycles at order 1. The last two run on all threads of one rank, and take no options.
    enum class Coarse { boomeramg, aggregation, cell_graph };

    /// The quickest that holds up on these cells, for one rank.
    static Coarse best_coarse(const CellOperator& cells, const RobinBlocks& robin);

    TwoLevelPreconditioner(const CellOperator& cells, const Unknowns& unknowns, const FaceBases& bases,
                           const RobinBlocks& robin, DofMask fixed, const AmgOptions& options, double omega,
                           Coarse coarse = Coarse::boomeramg);

    double operator()(const DofVector& in, DofVector& out);

    /// Of this rank's matrix, which the set-up passes through.
    const DofVector& diagonal() const { return diagonal_; }

private:
    /// Takes from each cell's matrix its part of the condensation and the smoother, and hands on its part of S.
    void take_cells(const CellOperator& cells, const Unknowns& unknowns, const RobinBlocks& robin,
                    FunctionRef<void(CellId, MatrixView)> pass_on);
    DofVector coarse_image_of_constant(const CellOperator& cells, const RobinBlocks& robin);

    const Sharing& shared_unknowns_;
    const Sharing& shared_vertices_;
    DofMask fixed_;
    double omega_;
    Condensation condensation_;
    std::optional<solvers::FaceExtension> extension_;
    BlockSmoother smoother_;
    solvers::LineSmoother lines_;
    Prolongation prolongation_;
    DofVector diagonal_;
    DofVector reduced_;
    // Vectors with one unknown for each vertex.
    DofMask coarse_fixed_;
    DofVector coarse_residual_;
    DofVector coarse_correction_;
    std::function<double(const DofVector&, DofVector&)> cycle_;
};

} // namespace polyvem

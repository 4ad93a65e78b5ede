#pragma once

#include "stages/numerics/cell_operator.hpp"
#include "stages/numerics/linear/boomeramg.hpp"
#include "stages/numerics/linear/robin_terms.hpp"

#include <functional>

namespace polyvem {

/// An auxiliary-space preconditioner for order 1, as a LinearMap. The stabilization ties each vertex to the means of
/// its cells, so one value for each cell describes a smooth error, and a Voronoi mesh has six times fewer cells than
/// vertices. With a weight w_K for each cell and W_i their sum at vertex i:
///
///     P_iK = w_K / W_i
///     C    = what is left of the energy sum of w_K (u_i - c_K)^2 when the free vertex values u_i are eliminated
///     M r  = r / diag(A) + omega P cycle(C, P' r)
///
/// Where it is safe, the cells that share a face stand in C for all that share a vertex.
class CellGraphPreconditioner {
public:
    /// What cycles on the graph. Aggregation runs on all threads of one rank, and takes no options.
    enum class Coarse { boomeramg, aggregation };

    CellGraphPreconditioner(const CellOperator& cells, const RobinBlocks& robin, const DofMask& fixed,
                            const AmgOptions& options, double omega, Coarse coarse = Coarse::boomeramg);

    /// With the weights given, on unknowns that are the vertices.
    struct Cells {
        const Topology& topology;
        const Dofs& dofs;
        const CellCoefficients& coefficients;
        Column<CellId, double> weight;
    };
    CellGraphPreconditioner(Cells cells, const RobinBlocks& robin, const DofMask& fixed, const AmgOptions& options,
                            double omega, Coarse coarse);

    double operator()(const Jacobi& jacobi, const DofVector& in, DofVector& out);

private:
    SparseMatrix cell_matrix(const Topology& topology, const DofVector& sums) const;
    DofVector row_sums(const CellCoefficients& coefficients, const DofVector& pull) const;
    std::vector<GlobalEntry> couplings_across_ranks() const;
    double correction_at(DofId dof) const;
    double add_other_ranks(const DofVector& in, DofVector& out) const;

    const Dofs& dofs_;
    double omega_;
    Column<CellId, double> weight_;
    DofVector inverse_total_; ///< 1 / W_i; 0 at a fixed vertex.
    // Vectors with one unknown for each cell.
    DofMask none_fixed_;
    Sharing none_shared_;
    DofVector coarse_residual_;
    DofVector coarse_correction_;
    std::function<double(const DofVector&, DofVector&)> cycle_;
};

} // namespace polyvem

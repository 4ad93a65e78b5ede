#pragma once

#include "stages/numerics/cell_operator.hpp"
#include "stages/numerics/higher_order/local_basis.hpp"
#include "stages/numerics/spaces/local_stabilization.hpp"

namespace polyvem {

/// One cell's matrix above order 1. With the elliptic projector P, the L2 projector P0, the unknowns D of the
/// polynomials, the stabilization W and the reaction's form M,
///
///     K = R' A R + P0' M P0 + (I - D P)' W (I - D P).
///
/// R is P where the diffusion is a constant number, and otherwise the L2 projector of the gradient; A is its form.
class HigherOrderCell {
public:
    /// Belongs to the caller, one for each thread. What a method returns lives in it until the next call.
    struct Scratch {
        MatrixScratch values, weights, result, projected, functional, derived, weighted, differences;
    };

    HigherOrderCell(const CellOperator& cells, CellId cell, Scratch& scratch);

    /// Exactly symmetric.
    MatrixRef matrix() const;

    /// Where to put the vector for `apply` and `energy`.
    std::span<double> values() const { return values_[0]; }
    /// K times the values, in O(N) times the number of polynomials.
    std::span<const double> apply() const;
    CellOperator::Energy energy() const;

private:
    // All that follow work on the values less their level, which `take_differences` finds.
    void take_differences() const;
    MatrixRef project(MatrixView projector, MatrixScratch& room) const;
    MatrixRef defect(MatrixView projected, MatrixScratch& room) const;
    /// With the level put back.
    MatrixRef l2_projection(MatrixView projected) const;
    /// Each row times W.
    MatrixRef weigh(MatrixView rows, MatrixScratch& room) const;
    void add_reaction(MatrixView projected, MatrixRef functional, MatrixRef product) const;
    void add_form(MatrixRef matrix, MatrixView projector, MatrixView form) const;

    Scratch& scratch_;
    const Dofs& dofs_;
    std::span<const DofId> ids_;
    LocalBasis basis_;
    spaces::LocalStabilization stabilization_;
    MatrixRef values_;
    MatrixRef differences_;
    MatrixRef weights_;
    MatrixView elliptic_;
    MatrixView unknowns_;
    MatrixView gradient_;
    MatrixView stiffness_;
    MatrixView diffusion_;
    MatrixView reaction_;
};

} // namespace polyvem

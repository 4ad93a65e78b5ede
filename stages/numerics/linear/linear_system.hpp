#pragma once

#include "stages/components/solution.hpp"
#include "stages/numerics/linear/vectors.hpp"

#include <chrono>
#include <tuple>

namespace polyvem {

/// A view of all of the linear system but its matrix.
struct SystemData {
    using Reads = std::tuple<const Dofs&, const Load&, const NeumannLoad&, const Dirichlet&, const FloatingParts&,
                             const equations::PointLoad*>;

    const Dofs& dofs;
    const Load& load;
    const NeumannLoad& neumann;
    const Dirichlet& dirichlet;
    const FloatingParts& floating;
    const equations::PointLoad* points = nullptr;

    /// The load of the source and the point sources together.
    double source(DofId dof) const {
        return points == nullptr ? load.values[dof] : load.values[dof] + points->values[dof];
    }
};

/// The Dirichlet unknowns, and the anchor of each floating part.
DofMask fixed_unknowns(const Dirichlet& dirichlet, const FloatingParts& floating);

/// The system on the free unknowns, which is symmetric and positive definite. Its vectors keep their full length and
/// are 0 at fixed unknowns. On several ranks it sums what their cells add, so its vectors are whole at shared unknowns;
/// all that computes is then collective. It serves a stage that solves in its own way; `solvers::SolverStage` is
/// shorter.
class ReducedSystem {
public:
    /// `matrix` is that of all unknowns and must outlive this.
    ReducedSystem(const SystemData& data, LinearMap matrix, const DofVector& diagonal);

    const Dofs& dofs() const { return data_.dofs; }
    /// As it was given.
    LinearMap matrix() const { return matrix_; }
    const DofVector& own_diagonal() const { return diagonal_; }

    const Sharing& sharing() const { return data_.dofs.sharing; }
    const DofVector& diagonal() const { return summed_diagonal_.empty() ? diagonal_ : summed_diagonal_; }
    const DofMask& fixed() const { return fixed_; }
    const DofVector& right_hand_side() const { return right_hand_side_; }
    double right_hand_side_norm() const { return norm_; }
    /// `out` is not 0 at fixed unknowns.
    double multiply(const DofVector& in, DofVector& out) const;

    /// Fills `residual` and returns its norm relative to the right-hand side's.
    double find_residual(const DofVector& values, DofVector& residual) const;
    /// The relative residual that rounding alone may leave at these values.
    double rounding_level(const DofVector& values) const;

    /// Puts in the Dirichlet values and the means of floating parts.
    void complete(Solution& solution) const;

private:
    const SystemData& data_;
    LinearMap matrix_;
    const DofVector& diagonal_;
    DofVector summed_diagonal_; ///< Empty on one rank.
    DofMask fixed_;
    DofVector right_hand_side_;
    double norm_ = 0;
    double imbalance_ = 0;
};

/// For `Solution::setup_seconds`.
class SetupTimer {
public:
    double seconds() const { return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count(); }

private:
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

} // namespace polyvem

#pragma once

#include "stages/components/analysis.hpp"
#include "stages/numerics/analysis/step_equations.hpp"

namespace polyvem::equations {

/// Solves implicit steps one after another: with one linear solve, or by Newton's method with a line search. The linear
/// solver is set up again only if the matrix has changed. All of it is collective.
class ImplicitSolver {
public:
    /// All must outlive this.
    ImplicitSolver(const Discretization& equation, const Solving& solving, const NewtonOptions& options,
                   KeptSolver& kept)
        : equation_(equation), solving_(solving), options_(options), kept_(kept) {}

    /// The state's values are the first guess, and may be empty if the equation is linear and steady. A RunError with
    /// the history, if Newton's method fails.
    void solve(const ImplicitStep& step, State& state);

private:
    void take(const ImplicitStep& step, State& state);
    void warn_of_imbalance(const StepEquations::Balance& first, const StepEquations::Balance& last, bool is_in_time);

    const Discretization& equation_;
    const Solving& solving_;
    const NewtonOptions& options_;
    KeptSolver& kept_;
    EarlierSolutions earlier_; ///< Only for time steps that share their matrix.
    bool has_warned_of_imbalance_ = false;
};

} // namespace polyvem::equations

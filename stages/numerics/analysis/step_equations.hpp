#pragma once

#include "stages/components/state.hpp"
#include "stages/numerics/analysis/earlier_solutions.hpp"
#include "stages/numerics/analysis/solving.hpp"

namespace polyvem::equations {

/// The equation at one time, with du/dt = rate_factor (u - past). A steady one has no past.
struct ImplicitStep {
    double time = 0;
    double rate_factor = 0;
    const DofVector* past = nullptr;
};

/// The residual of one such step, and linear solves with its Jacobian. All of it is collective.
class StepEquations {
public:
    using Balance = std::vector<std::pair<double, double>>; ///< For each open mode; see `balance`.

    struct Point {
        solvers::WideVector u;
        DofVector rate;
        DofVector residual;
        Balance balance;
    };

    /// All must outlive this. The solves are counted in `state`.
    StepEquations(const Discretization& equation, const ImplicitStep& step, const Solving& solving, KeptSolver& kept,
                  EarlierSolutions& earlier, State& state);

    const Discretization& equation() const { return equation_; }
    const ImplicitStep& step() const { return step_; }
    // These two are of the last set-up.
    const SolverFrame& frame() const { return kept_.frame; }
    const solvers::System& system() const { return kept_.solver->system(); }

    /// Empty values stand for zero.
    Point evaluate(solvers::WideVector u) const;
    DofVector rate_of(const DofVector& values) const;
    Instant instant_of(const Point& point) const { return {&point.u.values, &point.u.rest, &point.rate, step_.time}; }

    /// Sets the solver up with the Jacobian at this point, unless the one that it has is still right.
    void set_up(const Point& point, bool has_changed);
    /// How far the fixed unknowns are from their values, in the solver's frame.
    DofVector gaps_at(const Point& point) const;
    solvers::Outcome solve_for(const DofVector& residual, const DofVector& gaps);
    /// What would take the point to the solution if the equations were linear. The state reports this solve.
    solvers::WideVector change_from(const Point& point);

private:
    const Discretization& equation_;
    const ImplicitStep& step_;
    const Solving& solving_;
    KeptSolver& kept_;
    EarlierSolutions& earlier_;
    State& state_;
    DofVector load_;
    DofVector targets_;
};

/// start + length * change
solvers::WideVector moved(const solvers::WideVector& start, const solvers::WideVector& change, double length);

} // namespace polyvem::equations

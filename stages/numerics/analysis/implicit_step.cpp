#include "stages/numerics/analysis/implicit_step.hpp"

#include "framework/support/log.hpp"
#include "stages/numerics/analysis/newton.hpp"
#include "stages/numerics/analysis/open_modes.hpp"
#include "stages/numerics/general/functions.hpp"

#include <fmt/core.h>

namespace polyvem::equations {
namespace {

/// Those of the time before a solve, and those of the unknowns after it.
void check_step_requirements(const Discretization& equation, const Instant& instant, bool of_unknowns) {
    const auto takes = [&](const Requirement& requirement) {
        return depends_from(requirement, variables::time) &&
               depends_from(requirement, variables::first_of_unknowns) == of_unknowns;
    };
    const auto has_any = [&](const Statement::Material& one) { return std::ranges::any_of(one.requirements, takes); };
    if (std::ranges::any_of(equation.statement.materials, has_any)) {
        check_materials(equation.statement, equation.context, instant,
                        equation.equation.operators.scheme.quadrature_degree, takes);
    }
}

} // namespace

void ImplicitSolver::solve(const ImplicitStep& step, State& state) {
    const std::int64_t solves_before = state.solves;
    try {
        take(step, state);
    } catch (const InputError& refusal) {
        if (equation_.statement.is_linear || state.solves > solves_before || step.time > 0) {
            throw;
        }
        throw InputError(fmt::format("{}\nThis is at the first guess of Newton's method, which the key 'initial' sets; "
                                     "without it or an exact solution, that is 0",
                                     refusal.what()));
    }
}

void ImplicitSolver::take(const ImplicitStep& step, State& state) {
    const Statement& statement = equation_.statement;
    StepEquations equations(equation_, step, solving_, kept_, earlier_, state);
    check_step_requirements(equation_, {.time = step.time}, false);
    StepEquations::Point now = equations.evaluate({std::move(state.values), std::move(state.rest)});
    const StepEquations::Balance first_balance = now.balance;
    if (statement.is_linear && statement.quantities.size() == 1) {
        equations.set_up(now, statement.matrix_varies);
        now.u = moved(now.u, equations.change_from(now), 1);
    } else {
        std::vector<double> history = solve_by_newton(equations, options_, now);
        if (!statement.is_linear) {
            state.newton_iterations += std::ssize(history) - 1;
            state.newton_history = std::move(history);
        }
    }
    settle_open_modes(equation_.open, statement, equation_.context, step.time, now.u.values);
    now.rate = equations.rate_of(now.u.values);
    check_step_requirements(equation_, equations.instant_of(now), true);
    warn_of_imbalance(first_balance, now.balance, step.past != nullptr);
    state.values = std::move(now.u.values);
    state.rest = std::move(now.u.rest);
    state.rate = std::move(now.rate);
    state.time = step.time;
}

void ImplicitSolver::warn_of_imbalance(const StepEquations::Balance& first, const StepEquations::Balance& last,
                                       bool is_in_time) {
    constexpr double visible = 1e-3; // Quadrature leaves less of data that balance.
    for (std::size_t index = 0; index < first.size() && !has_warned_of_imbalance_; ++index) {
        const double share = last[index].first / first[index].second;
        if (share > visible && first[index].second > 0) {
            warn(fmt::format("the loads do not balance: {:.3g}% of them act on {}, which nothing holds. That much was "
                             "taken off, spread evenly over the volume",
                             100 * share, equation_.open.modes[index].name));
            has_warned_of_imbalance_ = is_in_time;
        }
    }
}

} // namespace polyvem::equations

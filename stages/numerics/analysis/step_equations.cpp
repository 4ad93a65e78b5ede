#include "stages/numerics/analysis/step_equations.hpp"

#include "framework/support/log.hpp"
#include "stages/numerics/analysis/open_modes.hpp"

namespace polyvem::equations {
namespace {

DofVector duplicate(const DofVector& vector) {
    return DofVector(Array<double>::copy_of(vector));
}

/// Each constant may be held only by another, as when two substances turn into each other in a closed vessel. Their
/// images are then dependent, and an iterative solver would return one of many solutions.
void warn_of_open_combination(const solvers::System& system) {
    const auto count = static_cast<std::size_t>(system.block_size);
    std::vector<DofVector> constants = system.near_null_space();
    std::vector<DofVector> directions;
    for (DofVector& constant : std::span(constants).first(count)) {
        DofVector image(system.size());
        for_each(image.ids(), [&](DofId dof) { constant[dof] *= 1 - system.fixed[dof]; });
        system.multiply(constant, image);
        for_each(image.ids(), [&](DofId dof) { image[dof] *= 1 - system.fixed[dof]; });
        const double whole = system.dot(image, image);
        for (const DofVector& earlier : directions) {
            const double share = system.dot(earlier, image) / system.dot(earlier, earlier);
            for_each(image.ids(), [&](DofId dof) { image[dof] -= share * earlier[dof]; });
        }
        if (constexpr double rounding = 1e-24; system.dot(image, image) < rounding * whole) {
            warn("a combination of constants can be added to the unknowns without changing the equations, so the "
                 "solution is one of many; hold an unknown on the boundary, or solve in time");
            return;
        }
        if (whole > 0) {
            directions.push_back(std::move(image));
        }
    }
}

} // namespace

StepEquations::StepEquations(const Discretization& equation, const ImplicitStep& step, const Solving& solving,
                             KeptSolver& kept, EarlierSolutions& earlier, State& state)
    : equation_(equation),
      step_(step),
      solving_(solving),
      kept_(kept),
      earlier_(earlier),
      state_(state),
      load_(equation.load(step.time)),
      targets_(equation.fixed_values(step.time)) {}

DofVector StepEquations::rate_of(const DofVector& values) const {
    DofVector rate(step_.past != nullptr ? values.size() : 0);
    for_each(rate.ids(), [&](DofId dof) { rate[dof] = step_.rate_factor * (values[dof] - (*step_.past)[dof]); });
    return rate;
}

StepEquations::Point StepEquations::evaluate(solvers::WideVector u) const {
    Point point{std::move(u)};
    if (point.u.values.empty()) {
        point.u.values = DofVector(load_.size(), 0.0);
        point.residual = DofVector(load_.size());
        for_each(load_.ids(), [&](DofId dof) { point.residual[dof] = -load_[dof]; });
    } else {
        point.rate = rate_of(point.u.values);
        point.residual = equation_.residual(instant_of(point), load_);
    }
    point.balance = balance(equation_.open, equation_.context, point.residual);
    return point;
}

void StepEquations::set_up(const Point& point, bool has_changed) {
    const MatrixWeights factors{1, step_.rate_factor};
    if (has_changed || kept_.solver == nullptr || kept_.factors != factors) {
        DofMask fixed(Array<std::uint8_t>::copy_of(equation_.constraints.fixed));
        for (const DofId anchor : equation_.open.anchors) {
            fixed[anchor] = 1;
        }
        kept_.set_up(equation_, solving_, instant_of(point), factors, std::move(fixed));
        if (++state_.set_ups == 1 && equation_.statement.quantities.size() > 1) {
            warn_of_open_combination(kept_.solver->system());
        }
    }
}

DofVector StepEquations::gaps_at(const Point& point) const {
    DofVector gaps = kept_.frame.values_in(point.u.values);
    for_each(gaps.ids(), [&](DofId dof) {
        gaps[dof] = equation_.constraints.fixed[dof] != 0 ? targets_[dof] / kept_.frame.scale_at(dof) - gaps[dof] : 0;
    });
    return gaps;
}

solvers::Outcome StepEquations::solve_for(const DofVector& residual, const DofVector& gaps) {
    DofVector side = kept_.frame.load_in(duplicate(residual));
    for_each(side.ids(), [&](DofId dof) { side[dof] = -side[dof]; });
    const Statement& statement = equation_.statement;
    const bool keeps_matrix = step_.past != nullptr && statement.is_linear && !statement.matrix_varies;
    solvers::Outcome outcome =
        keeps_matrix ? earlier_.solve(*kept_.solver, side, gaps) : kept_.solver->solve({side, gaps});
    outcome.solution = {kept_.frame.values_out(std::move(outcome.solution.values)),
                        kept_.frame.values_out(std::move(outcome.solution.rest))};
    ++state_.solves;
    state_.all_iterations += std::max<std::int64_t>(std::ssize(outcome.history) - 1, 0);
    state_.setup_seconds += outcome.setup_seconds + std::exchange(kept_.setup_seconds, 0.0);
    return outcome;
}

solvers::WideVector StepEquations::change_from(const Point& point) {
    solvers::Outcome outcome = solve_for(point.residual, gaps_at(point));
    state_.solver = outcome.method;
    state_.residual = outcome.residual;
    state_.history = std::move(outcome.history);
    return std::move(outcome.solution);
}

solvers::WideVector moved(const solvers::WideVector& start, const solvers::WideVector& change, double length) {
    solvers::WideVector u{duplicate(start.values), duplicate(start.rest)};
    u.add([&](DofId dof) { return length * change.values[dof]; });
    if (!change.rest.empty()) {
        u.add([&](DofId dof) { return length * change.rest[dof]; });
    }
    return u;
}

} // namespace polyvem::equations

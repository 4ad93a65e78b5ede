#include "stages/numerics/analysis/newton.hpp"

#include "framework/support/text.hpp"

#include <fmt/core.h>

#include <numeric>

namespace polyvem::equations {
namespace {

/// For each quantity, `combine` over its unknowns of `value_of`.
template <class ValueOf, class Combine>
std::vector<double> by_quantity(const Discretization& equation, const ValueOf& value_of, Combine combine) {
    std::vector<double> figures;
    for (const Quantity& quantity : equation.statement.quantities) {
        const auto of_node = [&](DofId node) {
            double figure = 0;
            for (std::size_t unknown = quantity.first; unknown < quantity.first + quantity.width; ++unknown) {
                figure = combine(figure, value_of(node, unknown));
            }
            return figure;
        };
        figures.push_back(reduce_over_ranks(equation.context.dofs().ids(), 0.0, of_node, combine));
    }
    return figures;
}

/// What an error of each quantity is measured against: its range, or a little of its size or of the others'.
std::vector<double> ranges_of(const Discretization& equation, const SolverFrame& frame, const DofVector& values) {
    const Context& context = equation.context;
    std::vector<double> levels(context.blocks.size);
    std::copy_n(values.data(), levels.size(), levels.begin());
    each_over_ranks<double>(levels, first_of_two);
    const auto distance = [&](DofId node, std::size_t unknown) {
        const double value = values[context.position(node, unknown)];
        return std::max(std::abs(value - levels[unknown] * context.dofs().of_constant(node)), 1e-5 * std::abs(value));
    };
    std::vector<double> ranges = by_quantity(equation, distance, larger);
    double widest = 0;
    for (std::size_t index = 0; index < ranges.size(); ++index) {
        widest = std::max(widest, ranges[index] / frame.scale(equation.statement.quantities[index].first));
    }
    for (std::size_t index = 0; index < ranges.size(); ++index) {
        ranges[index] =
            std::max(ranges[index], 1e-8 * widest * frame.scale(equation.statement.quantities[index].first));
    }
    return ranges;
}

class NewtonIteration {
public:
    NewtonIteration(StepEquations& equations, const NewtonOptions& options, StepEquations::Point& point)
        : equations_(equations), equation_(equations.equation()), options_(options), now_(point) {}

    std::vector<double> run() {
        constexpr double rounding = 1e-6;
        double size_before = HUGE_VAL;
        bool has_gaps = true;
        std::vector<double> first_ranges;
        for (int iteration = 0;; ++iteration) {
            if (iteration == options_.max_iterations) {
                fail("it has used up newton.max_iterations");
            }
            const solvers::WideVector change = newton_change(iteration);
            if (iteration == 0) {
                first_ranges = ranges_of(equation_, equations_.frame(), now_.u.values);
            }
            // The solution may be zero, and then has no range of its own.
            ranges_ = ranges_of(equation_, equations_.frame(), moved(now_.u, change, 1).values);
            std::ranges::transform(ranges_, first_ranges, ranges_.begin(),
                                   [](double range, double first) { return std::max(range, 1e-4 * first); });
            const std::vector<double> sizes = sizes_of(change.values);
            const double size = std::ranges::max(sizes);
            has_gaps =
                has_gaps && std::ranges::max(sizes_of(equations_.frame().values_out(equations_.gaps_at(now_)))) > 1e-12;
            const double length =
                search_line(change, size, has_gaps || size < rounding || equation_.statement.is_linear);
            has_gaps = has_gaps && length < 1;
            const std::vector<double> before = std::exchange(squares_, squares_of(now_.residual));
            history_.push_back(root_of(squares_));
            const bool is_only_rounding = size < rounding && size > 0.9 * size_before;
            if (length == 1 && (is_only_rounding || is_within_tolerance(sizes, before))) {
                break;
            }
            size_before = size;
        }
        return relative_history();
    }

private:
    DofVector in_first_frame(const DofVector& residual) const {
        return first_frame_.load_in(DofVector(Array<double>::copy_of(residual)));
    }

    /// For each quantity, the square of the residual on its free unknowns, in the units of the first matrix.
    std::vector<double> squares_of(const DofVector& residual) const {
        return squares_of_framed(in_first_frame(residual));
    }

    std::vector<double> squares_of_framed(const DofVector& framed) const {
        const auto square = [&](DofId node, std::size_t unknown) {
            const DofId dof = equation_.context.position(node, unknown);
            return equations_.system().fixed[dof] != 0 ? 0 : framed[dof] * framed[dof];
        };
        return by_quantity(equation_, square, std::plus());
    }

    static double root_of(const std::vector<double>& squares) {
        return std::sqrt(std::accumulate(squares.begin(), squares.end(), 0.0));
    }

    /// The first residual includes what it takes to bring the fixed unknowns to their values.
    std::vector<double> first_squares(const DofVector& gaps) const {
        DofVector sum(gaps.size());
        equations_.system().multiply(gaps, sum);
        const DofVector framed = in_first_frame(now_.residual);
        for_each(sum.ids(), [&](DofId dof) { sum[dof] += framed[dof]; });
        return squares_of_framed(sum);
    }

    /// For each quantity, the largest entry over its range.
    std::vector<double> sizes_of(const DofVector& change) const {
        const auto entry = [&](DofId node, std::size_t unknown) {
            return std::abs(change[equation_.context.position(node, unknown)]);
        };
        std::vector<double> sizes = by_quantity(equation_, entry, larger);
        std::ranges::transform(sizes, ranges_, sizes.begin(),
                               [](double size, double range) { return size > 0 ? size / range : 0; });
        return sizes;
    }

    /// A step is good if the residual falls, or if the change that the same matrix would ask for next is smaller. The
    /// second holds in any units.
    bool improves(const StepEquations::Point& trial, double length, double size) {
        if (root_of(squares_of(trial.residual)) < (1 - 1e-4 * length) * root_of(squares_)) {
            return true;
        }
        const DofVector no_gaps(trial.residual.size(), 0.0);
        try {
            return std::ranges::max(sizes_of(equations_.solve_for(trial.residual, no_gaps).solution.values)) <
                   (1 - length / 2) * size;
        } catch (const RunError&) { // The residual may be too large to solve for.
            return false;
        }
    }

    /// Returns the length of the step. Residuals cannot be compared while the fixed unknowns still move.
    double search_line(const solvers::WideVector& change, double size, bool takes_any) {
        constexpr int most_halvings = 20;
        std::string trouble = "no step in its direction lowers the residual";
        for (int halvings = 0; halvings <= most_halvings; ++halvings) {
            const double length = std::exp2(-halvings);
            StepEquations::Point trial;
            try {
                together([&] { trial = equations_.evaluate(moved(now_.u, change, length)); });
            } catch (const InputError& undefined) {
                trouble = fmt::format("even its shortest step leaves the range of a formula: {}", undefined.what());
                continue;
            }
            if (takes_any || improves(trial, length, size)) {
                now_ = std::move(trial);
                return length;
            }
        }
        fail(trouble);
    }

    /// After a whole step, the error is about that step times the factor by which the residual fell.
    bool is_within_tolerance(const std::vector<double>& sizes, const std::vector<double>& before) const {
        constexpr double near = 1e-2;
        for (std::size_t index = 0; index < sizes.size(); ++index) {
            const double fall =
                std::fmax(std::sqrt(squares_[index] / before[index]), root_of(squares_) / root_of(before));
            if (sizes[index] * (sizes[index] < near ? std::fmin(fall, 1) : 1) > options_.tolerance) {
                return false;
            }
        }
        return true;
    }

    solvers::WideVector newton_change(int iteration) {
        const Statement& statement = equation_.statement;
        try {
            equations_.set_up(now_, !statement.is_linear || (iteration == 0 && statement.matrix_varies));
            if (iteration == 0) {
                first_frame_ = equations_.frame();
                squares_ = first_squares(equations_.gaps_at(now_));
                history_ = {root_of(squares_)};
            }
            return equations_.change_from(now_);
        } catch (const RunError& error) {
            if (statement.is_linear) {
                throw;
            }
            fail(fmt::format("its linear system could not be solved: {}", error.what()));
        }
    }

    std::vector<double> relative_history() const {
        std::vector<double> relative = history_;
        for (double& residual : relative) {
            residual = history_.front() > 0 ? residual / history_.front() : 0;
        }
        return relative;
    }

    [[noreturn]] void fail(const std::string& cause) const {
        std::vector<std::string> residuals;
        for (const double residual : relative_history()) {
            residuals.push_back(fmt::format("{:.2g}", residual));
        }
        const bool is_steady = equations_.step().past == nullptr;
        throw RunError(fmt::format(
            "Newton's method did not converge{}: {}.{} {}",
            is_steady ? "" : fmt::format(" at t = {:.9g}", equations_.step().time), cause,
            residuals.empty() ? "" : " Its residuals were " + join(residuals, ", ") + '.',
            is_steady ? "The problem may have no solution; if it has, give a better first guess in 'initial'"
                      : "A smaller time.step may help"));
    }

    StepEquations& equations_;
    const Discretization& equation_;
    const NewtonOptions& options_;
    StepEquations::Point& now_;
    SolverFrame first_frame_;
    std::vector<double> squares_; ///< Of the residual of `now_`.
    std::vector<double> ranges_;
    std::vector<double> history_;
};

} // namespace

std::vector<double> solve_by_newton(StepEquations& equations, const NewtonOptions& options,
                                    StepEquations::Point& point) {
    return NewtonIteration(equations, options, point).run();
}

} // namespace polyvem::equations

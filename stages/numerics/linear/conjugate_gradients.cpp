#include "stages/numerics/linear/conjugate_gradients.hpp"

#include "framework/support/log.hpp"

#include <fmt/core.h>

#include <limits>

namespace polyvem {
namespace {

class ConjugateGradients {
public:
    ConjugateGradients(const ReducedSystem& system, LinearMap preconditioner, const IterationOptions& options,
                       Solution& solution)
        : system_(system),
          preconditioner_(preconditioner),
          options_(options),
          solution_(solution),
          residual_(Array<double>::copy_of(system.right_hand_side())),
          direction_(residual_.size()),
          image_(residual_.size()),
          progress_("solve: " + solution.solver, progress_steps) {}

    // The residual that the iteration updates drifts from the true one, so only the true one ends it.
    void solve() {
        for (double before = 1;; before = solution_.residual) {
            iterate();
            solution_.residual = solution_.history.back() = system_.find_residual(solution_.values, residual_);
            if (solution_.residual <= options_.tolerance) {
                return;
            }
            if (!(solution_.residual < before / 2)) {
                accept_if_limited_by_rounding();
                return;
            }
        }
    }

private:
    static constexpr int progress_steps = 100;

    void iterate() {
        DofVector& x = solution_.values;
        double rho = precondition(direction_);
        while (true) {
            if (solution_.iterations() >= static_cast<std::size_t>(options_.max_iterations)) {
                fail("raise max_iterations, or use another solver");
            }
            const double curvature = system_.multiply(direction_, image_);
            if (!(curvature > 0 && rho > 0)) {
                fail("the matrix or its preconditioner is not positive definite. With a negative reaction or alpha, "
                     "use the direct solver");
            }
            const double step = rho / curvature;
            if (update_residual(step) <= std::max(options_.tolerance, smallest_tolerance)) {
                for_each(x.ids(), [&](DofId dof) { x[dof] += step * direction_[dof]; });
                return;
            }
            const double next_rho = precondition(image_);
            const double turn = next_rho / rho;
            rho = next_rho;
            for_each(x.ids(), [&, step, turn](DofId dof) {
                x[dof] += step * direction_[dof];
                direction_[dof] = image_[dof] + turn * direction_[dof];
            });
        }
    }

    /// Where ranks disagree, as with a preconditioner that knows only its own rank, the owner's value holds.
    double precondition(DofVector& out) const {
        const double product = dot_over_ranks(system_.sharing(), preconditioner_(residual_, out), residual_, out);
        system_.sharing().take_from_owners(out);
        return product;
    }

    double update_residual(double step) {
        const DofMask& fixed = system_.fixed();
        const double square = reduce(residual_.ids(), 0.0, [&](DofId dof) {
            const double updated = (1 - fixed[dof]) * (residual_[dof] - step * image_[dof]);
            residual_[dof] = updated;
            return updated * updated;
        });
        const double relative =
            std::sqrt(dot_over_ranks(system_.sharing(), square, residual_, residual_)) / system_.right_hand_side_norm();
        solution_.history.push_back(relative);
        const double share = std::log(relative) / std::log(options_.tolerance);
        progress_.set(share > 0 ? std::lround(progress_steps * std::min(share, 1.0)) : 0);
        return relative;
    }

    /// Large jumps in the diffusion put a floor under the residual that no solver gets below.
    void accept_if_limited_by_rounding() const {
        constexpr double worst_accepted = 1e-6;
        const double level = std::min(system_.rounding_level(solution_.values), worst_accepted);
        if (!(solution_.residual <= level) || options_.tolerance < smallest_tolerance) {
            fail("it no longer falls; raise the tolerance");
        }
        warn(fmt::format("{}: rounding keeps the residual at {:.2g}, above the tolerance {:.2g}; the solution is as "
                         "exact as double precision allows",
                         solution_.solver, solution_.residual, options_.tolerance));
    }

    [[noreturn]] void fail(std::string_view advice) const {
        throw RunError(fmt::format("{} did not converge: after {} the residual is {:.3g} and the tolerance {:.3g}; {}",
                                   solution_.solver, counted(solution_.iterations(), "iteration"),
                                   solution_.history.back(), options_.tolerance, advice));
    }

    static constexpr double smallest_tolerance = std::numeric_limits<double>::epsilon();

    const ReducedSystem& system_;
    LinearMap preconditioner_;
    const IterationOptions& options_;
    Solution& solution_;
    DofVector residual_;
    DofVector direction_;
    DofVector image_;
    Progress progress_;
};

} // namespace

Solution conjugate_gradients(const ReducedSystem& system, LinearMap preconditioner, const IterationOptions& options,
                             const std::string& solver, const SetupTimer& setup) {
    Solution solution{.values = {system.fixed().size(), 0.0}, .solver = solver, .setup_seconds = setup.seconds()};
    if (system.right_hand_side_norm() > 0) {
        solution.history = {1};
        ConjugateGradients(system, preconditioner, options, solution).solve();
    }
    system.complete(solution);
    return solution;
}

} // namespace polyvem

#pragma once

#include "framework/config/options.hpp"
#include "stages/numerics/linear/linear_system.hpp"

namespace polyvem {

/// The base of an iterative solver.
struct IterationOptions {
    double tolerance = 1e-10;
    int max_iterations = 10'000;

    template <class Stage>
    static void describe(Options<Stage>& options) {
        options
            .add("tolerance", &IterationOptions::tolerance, "The residual's 2-norm relative to the right-hand side's")
            .between(0, 0.5)
            .positive();
        options.add("max_iterations", &IterationOptions::max_iterations, "The run fails if it needs more").at_least(1);
    }
};

/// The complete solution, or a RunError that names `solver`. The preconditioner must give 0 at fixed unknowns.
Solution conjugate_gradients(const ReducedSystem& system, LinearMap preconditioner, const IterationOptions& options,
                             const std::string& solver, const SetupTimer& setup);

} // namespace polyvem

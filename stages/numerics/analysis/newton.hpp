#pragma once

#include "stages/components/analysis.hpp"
#include "stages/numerics/analysis/step_equations.hpp"

namespace polyvem::equations {

/// Collective. Moves the point to the solution, by Newton's method with a line search. Returns the residuals over the
/// first one, before the first iteration and after each. A RunError with these, if it fails.
std::vector<double> solve_by_newton(StepEquations& equations, const NewtonOptions& options,
                                    StepEquations::Point& point);

} // namespace polyvem::equations

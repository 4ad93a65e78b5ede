#pragma once

#include "stages/numerics/solvers/system.hpp"

namespace polyvem::solvers {

/// Is told the 2-norm of the residual after each iteration, and says whether to stop.
using Monitor = FunctionRef<bool(double norm)>;

// Both start from zero, return x with A x = residual on the free unknowns, and use up the residual. If they break down,
// the result is empty.

/// For a symmetric matrix and preconditioner. It breaks down on finding that either is not positive definite.
DofVector iterate_cg(const System& system, const Preconditioner& inverse, DofVector& residual, Monitor is_done);

/// For any: the flexible variant, restarted. It breaks down on a singular matrix.
DofVector iterate_gmres(const System& system, const Preconditioner& inverse, DofVector& residual, Monitor is_done);

} // namespace polyvem::solvers

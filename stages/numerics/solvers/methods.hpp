#pragma once

#include "stages/numerics/linear/boomeramg.hpp"
#include "stages/numerics/solvers/system.hpp"

// The methods that need nothing but the assembled matrix.

namespace polyvem::solvers {

Method jacobi_method();
Method boomeramg_method(const AmgOptions& options);
/// MUMPS; or Eigen's Cholesky factorisation for a small definite matrix on one rank, which saves starting MPI.
Method direct_method();

} // namespace polyvem::solvers

#pragma once

#include "stages/numerics/linear/boomeramg.hpp"
#include "stages/numerics/solvers/system.hpp"

// The methods that need nothing but the assembled matrix.

namespace polyvem::solvers {

Method jacobi_method();
Method boomeramg_method(const AmgOptions& options);
Method direct_method();

} // namespace polyvem::solvers

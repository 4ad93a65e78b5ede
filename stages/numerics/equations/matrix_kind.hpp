#pragma once

#include "stages/numerics/equations/diffusion_operator.hpp"

namespace polyvem::equations {

/// Collective. A matrix that a plugin has made is looked at for its symmetry, and is not taken to be definite.
solvers::Kind kind_of(const DiffusionOperator& source);

} // namespace polyvem::equations

#pragma once

#include "stages/components/system.hpp"

namespace polyvem::spaces {

/// The product with a matrix as a LinearMap, given the matrix's `image` of the function 1. Each row works on the
/// differences from its own level of `in`, as levels.hpp explains.
double multiply_differences(const Dofs& dofs, const SparseMatrix& matrix, const DofVector& image, const DofVector& in,
                            DofVector& out);

} // namespace polyvem::spaces

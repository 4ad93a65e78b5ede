#pragma once

#include "framework/support/function_ref.hpp"
#include "stages/components/system.hpp"

namespace polyvem::spaces {

/// A cell's dense matrix, N x N by rows. It may live in the scratch, of which each thread has its own.
using CellMatrixOf = FunctionRef<std::span<const double>(CellId cell, std::vector<double>& scratch)>;

/// The sum of this rank's cell matrices.
SparseMatrix assemble(const Dofs& dofs, CellMatrixOf matrix_of);

/// N x N zeros for each cell of N unknowns: the shape of `CellStabilization::matrix` and `CellMatrices::entries`.
Ragged<CellId, double> zero_cell_matrices(const Dofs& dofs);

} // namespace polyvem::spaces

#pragma once

#include "framework/support/function_ref.hpp"
#include "stages/components/system.hpp"

#include <vector>

namespace polyvem::solvers {

struct Coupling {
    DofId column;
    double value;
};

/// The matrix whose rows have these sums, and off the diagonal what `append(row, couplings)` appends. That is called in
/// parallel, for `block` rows at a time.
SparseMatrix matrix_by_rows(const DofVector& row_sums, std::size_t block,
                            FunctionRef<void(DofId, std::vector<Coupling>&)> append);

} // namespace polyvem::solvers

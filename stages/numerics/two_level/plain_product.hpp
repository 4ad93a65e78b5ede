#pragma once

#include "stages/numerics/cell_operator.hpp"

#include <vector>

namespace polyvem::solvers {

/// Whether a cell above order 1 has only a constant number as its diffusion, and only weights as its stabilization.
inline bool is_plain(const CellOperator& cells, CellId cell) {
    return cells.projections != nullptr && cells.given == nullptr && cells.projections->gradient[cell].empty() &&
           cells.forms->reaction[cell].empty() && !cells.stabilization.weights_of(cell).empty() &&
           cells.stabilization.edges_of(cell).empty() && cells.stabilization.matrix_of(cell).empty();
}

/// Adds a plain cell's product with `in` to `out`, and returns its energy. It is `CellOperator::apply` in one kernel,
/// which fetches the next cell's projectors while it works. The first `ones` unknowns of the function 1 are 1.
double add_plain_product(const CellOperator& cells, CellId cell, std::size_t ones, const DofVector& in, DofVector& out,
                         std::vector<double>& scratch);

} // namespace polyvem::solvers

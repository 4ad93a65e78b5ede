#pragma once

#include "stages/components/conditions.hpp"
#include "stages/components/problem.hpp"
#include "stages/numerics/cell_quadrature.hpp"

namespace polyvem {

/// Collective. Warns if a source has a peak that is too narrow for the quadrature, which found `integral` in each cell.
void warn_of_narrow_sources(const Problem& problem, const fields::Values* field_values, const Regions& regions,
                            const CellQuadrature& mesh, FunctionRef<double(CellId)> integral);

} // namespace polyvem

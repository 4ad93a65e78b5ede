#pragma once

#include "stages/domain/topology/point_facts.hpp"

namespace polyvem::topology_stage {

/// Narrows the leeway of the points that lie on very thin cells without belonging to them, so that nothing is welded or
/// put into an edge through such a cell.
void heed_thin_cells(const Mesh& mesh, const Twins& twins, PointSizes& sizes);

} // namespace polyvem::topology_stage

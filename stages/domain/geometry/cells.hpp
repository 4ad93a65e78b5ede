#pragma once

#include "stages/components/geometry.hpp"
#include "stages/components/topology.hpp"

namespace polyvem::geometry_stage {

/// Refuses a cell without volume, and warns of tangled ones.
void measure_cells(const Topology& topology, CellGeometry& cells, CellTetrahedra& tetrahedra);

} // namespace polyvem::geometry_stage

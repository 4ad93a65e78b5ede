#pragma once

#include "stages/components/topology.hpp"

namespace polyvem::topology_stage {

/// Fills `cell_to_vertices` and `corner_to_slot` from the cells' faces. Refuses a cell with too many vertices.
void list_cell_vertices(const Mesh& mesh, Topology& topology);

} // namespace polyvem::topology_stage

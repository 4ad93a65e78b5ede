#pragma once

#include "stages/components/topology.hpp"
#include "stages/domain/topology/matching.hpp"

namespace polyvem::topology_stage {

/// The topology of a mesh that needs no repair. Points become vertices and elements cells, in the same order; warped
/// faces become triangles, and cells are parted as `part_cells` says. The mesh was made from `given`, if there is one.
void connect(const Mesh& mesh, const Twins& twins, Topology& topology, Labels& labels, const Mesh* given = nullptr);

} // namespace polyvem::topology_stage

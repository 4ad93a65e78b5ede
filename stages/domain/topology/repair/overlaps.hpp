#pragma once

#include "stages/domain/topology/join/hull.hpp"

namespace polyvem::topology_stage {

/// Warns of cells that share volume, and returns the number of those that were found. They are sought from the
/// surface, so these are the ones along the rim of the shared volume.
std::size_t warn_of_overlapping_cells(const Mesh& mesh, const Hull& hull);

} // namespace polyvem::topology_stage

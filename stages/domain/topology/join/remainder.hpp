#pragma once

#include "stages/domain/topology/join/patches.hpp"
#include "stages/domain/topology/repair/pieces.hpp"

namespace polyvem::topology_stage {

/// Adds to the pieces, which lie within the patch and turn its way, what they leave bare of it: as simple polygons
/// where that has no holes, and as triangles where it has. Returns false if the pieces turn out to overlap.
bool add_remainder(const Mesh& mesh, const Patch& patch, LoopList& pieces);

} // namespace polyvem::topology_stage

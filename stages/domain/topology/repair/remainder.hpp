#pragma once

#include "stages/domain/topology/repair/patches.hpp"
#include "stages/domain/topology/repair/pieces.hpp"

namespace polyvem::topology_stage {

/// Adds what the sides of `cover`, which face the large one, leave bare of it: as simple polygons where it has no
/// holes, and as triangles where it has.
void add_remainder(const Mesh& mesh, const Patch& large, std::span<const SideId> cover, LoopList& pieces);

} // namespace polyvem::topology_stage

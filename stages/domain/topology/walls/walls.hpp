#pragma once

#include "stages/components/topology.hpp"
#include "stages/domain/topology/sides.hpp"

#include <optional>

namespace polyvem::topology_stage {

/// The sides without a twin that are on no wall, rising: those that a repair may join to others.
Array<SideId> joinable_sides(const Mesh& mesh, const Twins& twins);

/// Makes the sides on walls boundary, and gives each group of cells that walls separate round a point its own copy of
/// it, with a number that no point of `given` has. Nothing if the mesh is already so.
std::optional<MatchedMesh> part_at_walls(const Mesh& mesh, const Twins& twins, const Mesh& given, Repairs& repairs);

} // namespace polyvem::topology_stage

#pragma once

#include "stages/components/topology.hpp"
#include "stages/domain/topology/sides.hpp"

#include <optional>

namespace polyvem::topology_stage {

/// The sides without a twin that are on no wall, rising: those that a repair may join to others.
Array<SideId> joinable_sides(const Mesh& mesh, const Twins& twins);

/// Makes the sides on walls boundary, and gives each sector of a pinch its own copy of the point, with a number that no
/// point of `given` has. Nothing if the mesh is already so.
///
/// A file with walls is one of finite volumes, which are joined by faces alone. In any other, a pinch that the file
/// itself has may be meant, so it stays, with a warning. A mesh that was made from no `given` one has only its walls
/// parted.
std::optional<MatchedMesh> part_cells(const Mesh& mesh, const Twins& twins, const Mesh* given, Repairs& repairs);

} // namespace polyvem::topology_stage

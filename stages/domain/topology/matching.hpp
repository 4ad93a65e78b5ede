#pragma once

#include "stages/domain/topology/sides.hpp"

namespace polyvem::topology_stage {

/// Pairs the sides that go round the same points, in either direction. Refuses a face of three cells.
Twins match_sides(const Mesh& mesh);

/// The sides without a twin, rising.
Array<SideId> unmatched_sides(const Twins& twins);

/// Refuses two cells on the same side of a face. Sides must point outward.
void check_twins_are_opposite(const Mesh& mesh, const Twins& twins);

} // namespace polyvem::topology_stage

#pragma once

#include "stages/domain/topology/sides.hpp"

namespace polyvem::topology_stage {

/// Leaves no point twice in a side or a facet: one that has shrunk to an edge or a point is dropped, and one that is
/// pinched becomes two. Returns the elements that changed; of some, nothing may be left.
Array<ElementId> drop_repeated_points(Mesh& mesh);

} // namespace polyvem::topology_stage

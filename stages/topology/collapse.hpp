#pragma once

#include "stages/topology/sides.hpp"

namespace polyvem::topology_stage {

/// The elements that have a side with fewer than three points, or with a point more than once.
std::size_t count_collapsed_elements(const Mesh& mesh);

/// The mesh with no point twice in a side or a facet. One that has shrunk to an edge or a point is dropped, and one
/// that is pinched becomes two.
Mesh without_repeated_points(const Mesh& mesh);

} // namespace polyvem::topology_stage

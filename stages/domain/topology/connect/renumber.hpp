#pragma once

#include "stages/domain/topology/sides.hpp"

// The user's numbers and the labels follow every change of numbering.

namespace polyvem::topology_stage {

/// Whether runs of consecutive elements touch far more of the points' memory than compact lumps would.
bool is_poorly_ordered(const Mesh& mesh);

/// Puts the elements along a Hilbert curve, and the points in the order in which these first use them.
void renumber_along_curve(Mesh& mesh);

/// Drops the points that no side has, and the facets that have them.
void drop_unused_points(Mesh& mesh);

} // namespace polyvem::topology_stage

#pragma once

#include "stages/domain/topology/join/hull.hpp"

namespace polyvem::topology_stage {

/// Replaces each unmatched side that smaller ones cover whole by these. The evidence is that they have the same
/// outline, so hanging points must already be in its edges. Returns the number of sides replaced; unless it is 0, the
/// twins and the hull are stale.
std::size_t subdivide_covered_sides(Mesh& mesh, const Twins& twins, const Hull& hull);

} // namespace polyvem::topology_stage

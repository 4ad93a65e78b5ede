#pragma once

#include "stages/domain/topology/distribute/point_facts.hpp"
#include "stages/domain/topology/repair/patches.hpp"

namespace polyvem::topology_stage {

/// Replaces each unmatched side against which smaller ones lie by these, and by what they leave bare. Hanging points
/// must already be in its edges. Returns the number of sides replaced; unless it is 0, twins and patches are stale.
std::size_t subdivide_covered_sides(Mesh& mesh, const Twins& twins, const PointSizes& sizes,
                                    const Array<Patch>& patches);

} // namespace polyvem::topology_stage

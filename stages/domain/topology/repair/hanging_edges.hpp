#pragma once

#include "stages/domain/topology/point_facts.hpp"

namespace polyvem::topology_stage {

/// Puts each point that lies within an edge into every side that has that edge. Such a point shows itself by leaving
/// sides unmatched or elements `open`. Returns the number of these points; unless it is 0, the twins are stale.
std::size_t insert_hanging_points(Mesh& mesh, const Twins& twins, const PointSizes& sizes,
                                  std::span<const ElementId> open, WidestGap& widest);

} // namespace polyvem::topology_stage

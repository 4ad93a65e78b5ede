#pragma once

#include "stages/components/topology.hpp"
#include "stages/numerics/bounding_box.hpp"

namespace polyvem::cutting {

BoundingBox box_round(const Topology& topology);
BoundingBox box_round(const Topology& topology, IdRange<CellId> cells);
BoundingBox box_round(const Topology& topology, CellId cell);

/// The mean of its vertices.
Vec3 middle_of_cell(const Topology& topology, CellId cell);

} // namespace polyvem::cutting

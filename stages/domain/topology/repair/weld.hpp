#pragma once

#include "stages/domain/topology/distribute/point_facts.hpp"

namespace polyvem::topology_stage {

/// Makes sides and facets name the first of each group of coincident points. Returns whether any changed.
bool weld_points(Mesh& mesh, const Twins& twins, const PointSizes& sizes);

} // namespace polyvem::topology_stage

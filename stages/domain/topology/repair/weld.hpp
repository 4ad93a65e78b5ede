#pragma once

#include "stages/domain/topology/point_facts.hpp"
#include "stages/numerics/spaces/disjoint_sets.hpp"

namespace polyvem::topology_stage {

/// Makes sides and facets name the first point of each set.
void merge_points(Mesh& mesh, spaces::DisjointSets& copies);

/// Merges coincident points. Returns whether any changed.
bool weld_points(Mesh& mesh, const Twins& twins, const PointSizes& sizes, WidestGap& widest);

} // namespace polyvem::topology_stage

#pragma once

#include "stages/domain/topology/point_facts.hpp"

// A pinch is a point at which cells touch that do not reach each other through their sides there. The contact has no
// area, so nothing should flow through it; but an unknown that both sides share would let it.

namespace polyvem::topology_stage {

/// The points that have several sectors, and the ends of edges that have. It looks only at the boundary unless that
/// touches itself.
PointFlags find_pinches(const Mesh& mesh, const Twins& twins);

/// Those of the pinches that all the cells round them already had in the given mesh, rising. No repair made them.
Array<PointId> pinches_of_the_file(const Mesh& mesh, const PointFlags& pinches, const Mesh& given);

} // namespace polyvem::topology_stage

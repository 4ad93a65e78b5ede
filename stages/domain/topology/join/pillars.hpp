#pragma once

#include "stages/domain/topology/join/patches.hpp"
#include "stages/domain/topology/repair/half_edges.hpp"

// The faces at a fault of a corner-point grid span between two straight lines, the pillars. Unless these lie in one
// plane, no two such faces lie on one surface, and only the lines show that they belong together.

namespace polyvem::topology_stage {

enum class Pillars {
    none,
    possible, ///< A line has just two of the corners, as where two triangles are hinged on an edge.
    certain
};

/// Whether the corners of both faces lie on the same two lines, which run along the faces and side by side.
Pillars find_pillars(const Mesh& mesh, const HalfEdges& edges, const PatchShape& a, const PatchShape& b,
                     const Vec3& normal, double tolerance);

} // namespace polyvem::topology_stage

#pragma once

#include "stages/domain/topology/sides.hpp"

#include <optional>

// From the edges of a region on a face to its outlines. All is seen against the unit vector `normal`.

namespace polyvem::topology_stage {

using Ring = std::vector<PointId>;
using DirectedEdge = std::pair<PointId, PointId>;

/// At `at`, counter-clockwise from the direction of `from` to that of `to`; above 0 and up to 2 pi.
double angle_at(const Mesh& mesh, const Vec3& normal, PointId at, PointId from, PointId to);

/// The edges are sorted, and have the region on their left. Parts of it that meet in a point get a ring each. Nothing
/// if the edges do not close up.
std::optional<std::vector<Ring>> trace_rings(const Mesh& mesh, const Vec3& normal, std::span<const DirectedEdge> edges);

} // namespace polyvem::topology_stage

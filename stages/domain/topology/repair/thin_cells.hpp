#pragma once

#include "stages/domain/topology/sides.hpp"

namespace polyvem::topology_stage {

/// Where a cell is thinner than its top and bottom are warped, these become fans of triangles about a new point in the
/// middle of their corners. Such fans never cross, whereas in a stack of cells that pinch out at different corners
/// every choice of diagonals may. The points from `first_crossing` on are no corners.
///
/// This is done in a mesh that `is_irregular`, having collapsed or cut cells, and in uneven layers of hexahedra. Even
/// layers need no new points, since they can be split along like diagonals.
///
/// Returns the number of new points; unless it is 0, the twins are stale.
std::size_t fan_faces_of_thin_cells(Mesh& mesh, const Twins& twins, PointId first_crossing, bool is_irregular);

} // namespace polyvem::topology_stage

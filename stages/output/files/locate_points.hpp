#pragma once

#include "stages/output/files/solved_mesh.hpp"

#include <vector>

namespace polyvem {

struct LocatedPoint {
    CellId cell = CellId::none();
    double distance = 0; ///< From the cell.
};

/// For each point the cell that holds it, or else the nearest within `tolerance`, or else none. Of cells that share the
/// point, the one with the lowest of the user's numbers.
std::vector<LocatedPoint> locate_points(const SolvedMesh& mesh, const std::vector<Vec3>& points, double tolerance);

} // namespace polyvem

#pragma once

#include "stages/numerics/cell_quadrature.hpp"

#include <vector>

namespace polyvem::spaces {

struct LocatedPoint {
    /// Those of this rank, by rising user's number. A point on a face, an edge or a vertex has several.
    std::vector<CellId> cells;
    std::size_t cells_of_all_ranks = 0;
};

/// How far from a face a point still counts as on it, as for `==` in a condition.
double tolerance_of_places(const Domain& domain);

/// Collective. For each point the cells that hold it. A point just outside gets the nearest, so that one on a wall
/// counts however the file has rounded the wall; a point further out gets none.
std::vector<LocatedPoint> locate_points(const CellQuadrature& mesh, const Domain& domain,
                                        const std::vector<Vec3>& points);

/// "the point (2, 0, 0) is outside the mesh, which lies between ..."
std::string describe_outside(const Vec3& point, const Domain& domain);

} // namespace polyvem::spaces

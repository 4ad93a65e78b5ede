#pragma once

#include "stages/domain/topology/sides.hpp"

namespace polyvem::topology_stage {

std::int64_t highest_point_number(const Mesh& mesh);

/// After the others, and with the user's numbers going on from the highest, or from `taken` if that is higher.
void add_points(Mesh& mesh, std::span<const Vec3> positions, std::int64_t taken = 0);

/// A point within the edge from `low` to `high`, which is the end with the larger id.
struct Insertion {
    PointId low;
    PointId high;
    PointId point;
    double order; ///< Rises from low to high.
};

/// By the low end; then by the high end and from low to high. One may be there several times.
using Insertions = Ragged<PointId, Insertion>;

Insertions sort_insertions(const Mesh& mesh, const std::vector<std::vector<Insertion>>& blocks);

/// Into all sides and facets that have those edges. These keep their ids.
void insert_into_edges(Mesh& mesh, const Insertions& insertions);

} // namespace polyvem::topology_stage

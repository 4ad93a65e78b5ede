#pragma once

#include "stages/domain/topology/point_facts.hpp"

// A sector is a group of the elements round a point or an edge that reach each other through their sides there.

namespace polyvem::topology_stage {

/// The copies of points that it takes for each sector to have its own. The first sector of a point keeps it.
struct Sectors {
    struct Change {
        SideId side;
        std::uint32_t copy; ///< Which takes the place of its original in the side.
    };

    std::vector<PointId> originals; ///< Of each copy.
    std::vector<Change> changes;    ///< Rising by side.
};

Sectors find_sectors(const Mesh& mesh, const Twins& twins, const PointFlags& points);

using PointPair = std::pair<PointId, PointId>;

/// The edges between these points that have several sectors; rising, each from its lower end.
std::vector<PointPair> find_pinched_edges(const Mesh& mesh, const Twins& twins, const PointFlags& points);

} // namespace polyvem::topology_stage

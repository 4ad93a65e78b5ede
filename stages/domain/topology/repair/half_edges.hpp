#pragma once

#include "stages/domain/topology/sides.hpp"

namespace polyvem::topology_stage {

/// The edges of some sides, by the point at which they start.
class HalfEdges {
public:
    struct HalfEdge {
        PointId to;
        SideId side;
    };

    /// The edges of `undirected` sides, whose direction is not known, are entered both ways.
    HalfEdges(const Mesh& mesh, std::span<const SideId> directed, std::span<const SideId> undirected = {});

    /// Sorted by their other end.
    std::span<const HalfEdge> from(PointId point) const { return edges_[point]; }
    std::span<const HalfEdge> between(PointId start, PointId end) const;

private:
    Ragged<PointId, HalfEdge> edges_;
};

} // namespace polyvem::topology_stage

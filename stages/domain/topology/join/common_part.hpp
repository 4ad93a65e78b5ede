#pragma once

#include "stages/domain/topology/join/patches.hpp"
#include "stages/domain/topology/join/rings.hpp"
#include "stages/domain/topology/repair/pieces.hpp"

namespace polyvem::topology_stage {

/// Intersects one pair of facing patches after another. Their outlines must meet only in points that both have, so
/// all is decided by the directions of the edges at these.
class CommonPart {
public:
    /// The points from `first_crossing` on were put into edges, and may lie a little off them.
    CommonPart(const Mesh& mesh, PointId first_crossing) : mesh_(mesh), first_crossing_(first_crossing) {}

    /// Adds the polygons that both cover, turning as the first does. Adds none if the outlines make no sense.
    void add(const Patch& first, const Patch& second, LoopList& pieces);

private:
    /// That of the whole edge, as it was before it was crossed, of which the piece from `corner` onward is a part.
    Vec3 direction_from(Loop loop, std::size_t corner) const;
    bool points_into(Loop loop, std::size_t corner, const Vec3& direction) const;
    void add_edges_within(Loop loop, Loop other, bool with_shared);
    bool surrounds(Loop loop, PointId point);

    const Mesh& mesh_;
    PointId first_crossing_;

    Vec3 normal_{};
    std::vector<PointId> reversed_;
    std::vector<DirectedEdge> edges_;
    std::vector<Vec3> scratch_;
};

} // namespace polyvem::topology_stage

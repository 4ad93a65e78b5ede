#pragma once

#include "stages/domain/topology/join/patch_tree.hpp"
#include "stages/domain/topology/repair/half_edges.hpp"

#include <optional>

namespace polyvem::topology_stage {

/// The sides without a twin, and which of them might lie against which. A side's place is its position among them.
struct Hull {
    Hull(const Mesh& mesh, const Twins& twins);

    IdRange<BoundaryFaceId> places() const { return IdRange<BoundaryFaceId>(patches.size()); }
    const Patch& operator[](BoundaryFaceId place) const { return patches[place.index()]; }
    BoundaryFaceId place_of(SideId side) const;

    Array<Patch> patches;
    PatchTree tree;
    /// The patches of other elements that face a patch from nearby, rising. Those on walls face nothing.
    Ragged<BoundaryFaceId, BoundaryFaceId> facing;
    std::optional<HalfEdges> edges; ///< Only if some patches face each other.
};

/// The share of their size up to which two patches that are apart still look as if they were meant to touch.
inline constexpr double near_miss = 0.03;

} // namespace polyvem::topology_stage

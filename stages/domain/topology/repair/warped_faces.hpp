#pragma once

#include "stages/domain/topology/sides.hpp"

namespace polyvem::topology_stage {

struct WarpedFaces {
    std::size_t count = 0;
    /// The distance from flat over the diameter; 0 for a side that counts as flat. Empty if all are triangles.
    Column<SideId, float> warp;
};

WarpedFaces find_warped_faces(const Mesh& mesh, const Twins& twins);

Column<CellId, float> largest_warp_by_cell(const Mesh& mesh, const WarpedFaces& warped);

/// The mesh with triangles in place of its warped faces, the same ones from both sides.
MatchedMesh split_warped_faces(const Mesh& mesh, const Twins& twins, const WarpedFaces& warped);

} // namespace polyvem::topology_stage

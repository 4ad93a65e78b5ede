#pragma once

#include "stages/numerics/cutting/crossings.hpp"

#include <vector>

// A thin feature, such as a layer, a slot or a wire, is narrower than the cells. Its sides face opposite ways, which
// tells it from a smooth surface that only grazes an edge.

namespace polyvem::cutting {

/// Puts vertices into the edges of these cells that pass through thin features, so that the signs show these.
void mark_thin_features(DividedMesh& mesh, LevelSet& level, std::span<const CellId> cells);

/// After the cut of these sorted cells: points at which an edge still passes through a thin feature, or at which the
/// faces between the two sides go across one, or sag by much of its thickness.
std::vector<Vec3> find_broken_features(const DividedMesh& mesh, const LevelSet& level, std::span<const CellId> cells,
                                       std::span<const FaceId> between);

} // namespace polyvem::cutting

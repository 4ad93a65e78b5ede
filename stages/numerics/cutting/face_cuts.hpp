#pragma once

#include "stages/numerics/cutting/crossings.hpp"

namespace polyvem::cutting {

/// Splits these faces along chords between their corners on the surface, so that no piece has corners of both signs.
void split_faces(DividedMesh& mesh, LevelSet& level, std::span<const FaceId> faces);

} // namespace polyvem::cutting

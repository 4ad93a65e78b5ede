#pragma once

#include "stages/mesh/generators/diagram.hpp"
#include "stages/mesh/generators/generators.hpp"
#include "stages/mesh/generators/loose_cells.hpp"

namespace polyvem {

enum class SeedLayout {
    volume,
    mid_plane, ///< All at half the height of the box, so that the cells are prisms.
};

struct Tessellation {
    VoronoiDiagram diagram;
    std::vector<LooseCells> cells; ///< Those of the part. Exactly four cells and walls meet at each vertex.
};

/// Scatters seeds, relaxes them with Lloyd's method, numbers them along a space-filling curve and cuts their cells.
Tessellation tessellate(const VoronoiOptions& options, SeedLayout layout, const Part& part);

} // namespace polyvem

#pragma once

#include "stages/numerics/cutting/crossings.hpp"

// Which vertices count as lying on the surface.

namespace polyvem::cutting {

/// Where a surface runs along faces, rounding gives their vertices any sign. Those of these cells get none.
void round_to_zero(const Topology& topology, LevelSet& level, std::span<const CellId> cells);

/// Looks round the vertices of these cells at which the formula is all but 0. Those at which it changes sign get 0. At
/// the others it only touches 0, as where two shapes meet, and they get a value from beside them.
void settle_zeros(const Topology& topology, LevelSet& level, std::span<const CellId> cells);

} // namespace polyvem::cutting

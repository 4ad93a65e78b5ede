#pragma once

#include "stages/domain/convert/graph.hpp"

#include <vector>

namespace polyvem::conversion {

using CellList = std::vector<CellId>;

/// Groups of cells that each are one polyhedron, in the order of their first cells. They are the `parts` as far as
/// these are such groups. There are `count` of them, or more if no two of them can be merged.
std::vector<CellList> solids_from(const Source& source, const Column<FaceId, double>& area, const Parts& parts,
                                  std::size_t count);

} // namespace polyvem::conversion

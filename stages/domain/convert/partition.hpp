#pragma once

#include "stages/domain/convert/graph.hpp"

namespace polyvem::conversion {

/// Cuts the cells with METIS into `count` or a few more compact parts with about equally many cells. Cells that only
/// barriers connect are in different parts. A part may have any shape, and may even fall apart.
Parts partition_cells(const Source& source, const Column<FaceId, double>& area, std::size_t count);

} // namespace polyvem::conversion

#pragma once

#include "stages/components/mesh.hpp"
#include "stages/mesh/generators/part.hpp"

#include <vector>

namespace polyvem {

/// A side with no cell of this part behind it.
struct OpenSide {
    SideId side;
    std::uint32_t across; ///< The code of a wall, or the index of another part.
};

/// One list for each block of cells, so that threads do not share any.
using OpenSides = std::vector<std::vector<OpenSide>>;

/// Completes a generated mesh that has its cells: labels the six walls, and records how it joins the other parts.
/// `first_cell` is the number of its first cell in the whole mesh.
void close_generated_mesh(Mesh& mesh, const OpenSides& open_sides, const Part& part, std::size_t first_cell);

} // namespace polyvem

#pragma once

#include "stages/domain/topology/repair/patches.hpp"

namespace polyvem::topology_stage {

/// Warns of boundary faces that lie against other boundary faces, and returns their number.
std::size_t warn_of_overlaps(const Mesh& mesh, const Array<Patch>& patches);

} // namespace polyvem::topology_stage

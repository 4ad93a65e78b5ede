#pragma once

#include "stages/domain/topology/join/hull.hpp"

namespace polyvem::topology_stage {

/// Warns of boundary faces that still lie against other boundary faces, and returns their number.
std::size_t warn_of_unjoined_faces(const Mesh& mesh, const Hull& hull);

} // namespace polyvem::topology_stage

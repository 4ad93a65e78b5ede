#pragma once

#include "framework/world/id.hpp"

#include <cstdint>

namespace polyvem {

POLYVEM_ENTITY(Vertex, "vertex");
POLYVEM_ENTITY(Edge, "edge");
POLYVEM_ENTITY(Face, "face");
POLYVEM_ENTITY(BoundaryFace, "boundary_face");
POLYVEM_ENTITY(Cell, "cell");
POLYVEM_ENTITY(Dof, "dof");

/// The position of a vertex or an unknown in its cell's list.
using Slot = std::uint16_t;

} // namespace polyvem

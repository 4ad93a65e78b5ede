#pragma once

#include "stages/mesh/formats/mesh_builder.hpp"
#include "stages/mesh/formats/point_numbers.hpp"

namespace polyvem::formats {

/// Adds the points of a .node file of TetGen or RF.
PointNumbers read_node_file(const InputFile& file, MeshBuilder& builder);

} // namespace polyvem::formats

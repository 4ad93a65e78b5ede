#pragma once

#include "stages/mesh/formats/formats.hpp"
#include "stages/mesh/formats/mesh_builder.hpp"

namespace polyvem::formats {

/// Keeps the values in the cells of those files that are vol fields.
void read_foam_fields(const FoamFiles& files, MeshBuilder& builder);

} // namespace polyvem::formats

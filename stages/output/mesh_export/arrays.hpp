#pragma once

#include "stages/components/mesh.hpp"
#include "stages/components/topology.hpp"
#include "stages/numerics/vtu_mesh.hpp"

namespace polyvem::mesh_export_stage {

/// Collective. Adds the arrays of the mesh as it was given, which only the first rank has. They come last, since one
/// whose name is taken gets another.
void add_given_arrays(const Mesh& given, const Topology& topology, VtuMesh& file);

} // namespace polyvem::mesh_export_stage

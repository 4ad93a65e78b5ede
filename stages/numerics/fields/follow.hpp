#pragma once

#include "stages/components/mesh.hpp"
#include "stages/components/topology.hpp"

namespace polyvem::fields {

/// The rows that data for this mesh have: its cells or points as they were given. Only the first rank knows.
std::size_t row_count(const Mesh& mesh, const Topology& topology, bool on_points);

/// Collective. Data in the order of the mesh as it was given, for this rank's cells or vertices. They find their rows
/// by the user's numbers. `data` is that of the first rank, and its name is for messages.
Array<double> follow(const Mesh::Data& data, bool on_points, const Mesh& mesh, const Topology& topology);

} // namespace polyvem::fields

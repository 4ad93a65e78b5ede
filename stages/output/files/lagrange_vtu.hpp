#pragma once

#include "stages/output/files/solved_mesh.hpp"

#include <string>

namespace polyvem {

/// Writes each cell as its tetrahedra, in VTK's Lagrange type of the solution's degree, which hold the cell's
/// polynomial exactly. Tetrahedra share nodes within a cell but not across cells, where the polynomials jump.
void write_lagrange_vtu(const SolvedMesh& mesh, const std::string& path);

} // namespace polyvem

#pragma once

#include "stages/mesh/formats/vtk_grid.hpp"

#include <span>

namespace polyvem::formats {

/// Keeps the cell arrays of a piece. `cells` has the cell that each of its own became, or none.
void add_vtk_data(const VtkPiece& piece, std::span<const ElementId> cells, MeshBuilder& builder);
/// The same for its points.
void add_vtk_data(const VtkPiece& piece, std::span<const PointId> points, MeshBuilder& builder);

} // namespace polyvem::formats

#pragma once

#include "stages/mesh/formats/vtk/vtk_grid.hpp"

#include <span>
#include <string>

namespace polyvem::formats {

/// Keeps the cell arrays of a piece. `cells` has the cell that each of its own became, or none.
void add_vtk_data(const VtkPiece& piece, std::span<const ElementId> cells, MeshBuilder& builder);
/// The same for its points.
void add_vtk_data(const VtkPiece& piece, std::span<const PointId> points, MeshBuilder& builder);
/// Has the arrays reported that say something of cells without a volume, other than their labels.
void pass_over_vtk_data(const VtkPiece& piece, const std::string& label_array, MeshBuilder& builder);

} // namespace polyvem::formats

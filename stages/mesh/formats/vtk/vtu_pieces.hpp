#pragma once

#include "framework/support/function_ref.hpp"
#include "stages/mesh/formats/vtk/vtk_grid.hpp"
#include "stages/mesh/formats/vtk/vtu_document.hpp"

#include <string>

namespace polyvem::formats {

/// Hands over each piece of an XML file that holds one data set: an unstructured, structured or rectilinear grid, an
/// image, or polygons. `index` is the data set of the parallel file that lists this one, if any does.
void for_each_vtu_piece(VtuDocument& document, const std::string& name, pugi::xml_node index,
                        const ReadOptions& options, FunctionRef<void(const VtkPiece&)> visit);

} // namespace polyvem::formats

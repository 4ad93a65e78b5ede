#pragma once

#include "framework/support/function_ref.hpp"
#include "stages/components/mesh.hpp"

#include <span>

namespace polyvem::stacking {

/// What a point of the mesh with this index is called in the stack. Meshes may share points.
using NewPoint = FunctionRef<PointId(std::size_t index, PointId point)>;

/// The points, elements and facets of some meshes, one mesh after another, with no labels.
Mesh stacked(std::span<const Mesh> meshes, std::size_t point_count, NewPoint new_point);

} // namespace polyvem::stacking

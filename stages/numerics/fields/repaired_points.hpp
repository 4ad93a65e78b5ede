#pragma once

#include "stages/components/mesh.hpp"

#include <vector>

// Data on the points of a mesh as it was given, where repairs have added or merged points.

namespace polyvem::fields {

/// The `values` at a vertex that a repair has added to an element: from the edge or else the side on which it lies.
void interpolate_in(const Mesh& mesh, ElementId element, const Vec3& position, const Mesh::Data& data, double* values);

/// Of points at one place that became one vertex, only one gives its value. `is_vertex` marks those that do.
void warn_of_welded_jumps(const Mesh::Data& data, const Mesh& mesh, const std::vector<bool>& is_vertex);

} // namespace polyvem::fields

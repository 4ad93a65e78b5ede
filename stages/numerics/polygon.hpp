#pragma once

#include "framework/support/vec3.hpp"

#include <array>
#include <span>
#include <vector>

// A polygon is its vertices in order. It may be non-convex, have collinear vertices, and be somewhat warped.

namespace polyvem {

/// The area times the unit normal about which the polygon turns counter-clockwise.
Vec3 area_vector(std::span<const Vec3> polygon);

Vec3 vertex_mean(std::span<const Vec3> points);

/// The largest distance between two of the points.
double diameter_of(std::span<const Vec3> points);

/// The largest distance of a vertex from the plane through the vertex mean that is normal to the area vector.
double distance_from_flat(std::span<const Vec3> polygon);

/// Whether `point` lies inside the polygon, when both are seen along `normal`.
bool encloses(std::span<const Vec3> polygon, const Vec3& normal, const Vec3& point);

/// The distance from `point` to the nearest edge, when both are seen along the unit vector `normal`.
double distance_to_outline(std::span<const Vec3> polygon, const Vec3& normal, const Vec3& point);

/// Replaces `triangles` by n - 2 triangles, as positions in `polygon`, that lie inside it and turn its way. None is
/// degenerate unless the polygon is. The outline may touch itself, as it does along a cut that leads to a hole.
void triangulate(std::span<const Vec3> polygon, std::vector<std::array<int, 3>>& triangles);

} // namespace polyvem

#pragma once

#include "framework/expression/formula.hpp"
#include "stages/numerics/bounding_box.hpp"

#include <array>
#include <optional>

namespace polyvem::cutting {

/// The value of a formula at a point that may lie outside the mesh, where it need not be finite.
double value_at(const Formula& formula, const Vec3& point);

Formula::Range bounds_in(const Formula& formula, const BoundingBox& box);

/// Near a half, but odd, so as not to hit roots that the mesh follows.
inline constexpr double odd_half = 0.4871392653;

/// By differences, since a formula need not have derivatives.
Vec3 gradient_at(const Formula& formula, const Vec3& point, double step);

/// The unit normal at a point of the zero, where cells have this size. The formula may jump there, or be flat.
Vec3 normal_at(const Formula& formula, const Vec3& point, double size);

/// Whether two unit normals point so far apart that they belong to opposite sides of a feature.
inline bool face_apart(const Vec3& one, const Vec3& other) {
    return dot(one, other) < -0.3;
}

/// Where a formula changes sign between two points, as a share of the way. Its `value` at them has opposite signs.
double find_root(const Formula& formula, const Vec3& from, const Vec3& to, std::array<double, 2> value);

/// A share of the way between two points at which the formula has this sign, and a size above `least`. It finds a
/// stretch however short, unless the formula stays near zero for long.
std::optional<double> find_sign(const Formula& formula, const Vec3& from, const Vec3& to, int sign, double least = 0);

/// How far along a unit vector, or against it if negative, a near place is at which the formula rises through zero
/// in that direction. So it tells the two sides of a thin feature apart.
std::optional<double> find_rise(const Formula& formula, const Vec3& point, const Vec3& direction, double reach);

} // namespace polyvem::cutting

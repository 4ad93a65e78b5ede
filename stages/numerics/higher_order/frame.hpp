#pragma once

#include "framework/support/vec3.hpp"

#include <array>
#include <cstddef>

namespace polyvem {

/// Affine coordinates on a face or a cell. They need not be orthogonal: it is by stretching and shearing that a thin
/// shape becomes round, and monomials on it independent. On a face the third is the distance from its plane; on a face
/// without area all are zero.
struct Frame {
    Vec3 origin;
    std::array<Vec3, 3> gradient; ///< Of each coordinate.

    constexpr Vec3 operator()(const Vec3& point) const { return along(point - origin); }
    /// How the coordinates change over a step.
    constexpr Vec3 along(const Vec3& step) const {
        return {dot(gradient[0], step), dot(gradient[1], step), dot(gradient[2], step)};
    }

    /// The steps that raise one coordinate by 1 and keep the others.
    constexpr std::array<Vec3, 3> tangents() const {
        const double determinant = dot(gradient[0], cross(gradient[1], gradient[2]));
        const double inverse = determinant == 0 ? 0 : 1 / determinant;
        return {inverse * cross(gradient[1], gradient[2]), inverse * cross(gradient[2], gradient[0]),
                inverse * cross(gradient[0], gradient[1])};
    }

    constexpr bool is_degenerate() const { return gradient[0] == Vec3{}; }

    static constexpr std::size_t width = 12;
    constexpr double number(std::size_t part) const {
        return (part < 3 ? origin : gradient[part / 3 - 1])[static_cast<int>(part % 3)];
    }
};

} // namespace polyvem

#pragma once

#include "framework/support/vec3.hpp"

#include <algorithm>
#include <limits>
#include <span>

namespace polyvem {

/// An axis-aligned box. It starts empty.
struct BoundingBox {
    static constexpr double far = std::numeric_limits<double>::infinity();

    Vec3 lower{far, far, far};
    Vec3 upper{-far, -far, -far};

    static BoundingBox of(std::span<const Vec3> points) {
        BoundingBox box;
        for (const Vec3& point : points) {
            box.include(point);
        }
        return box;
    }

    void include(const Vec3& point) { *this = *this + BoundingBox{point, point}; }
    BoundingBox widened(double by) const { return {lower - Vec3{by, by, by}, upper + Vec3{by, by, by}}; }
    Vec3 size() const { return upper - lower; }

    bool meets(const BoundingBox& b) const {
        return lower.x <= b.upper.x && b.lower.x <= upper.x && lower.y <= b.upper.y && b.lower.y <= upper.y &&
               lower.z <= b.upper.z && b.lower.z <= upper.z;
    }

    /// The box round both.
    friend BoundingBox operator+(const BoundingBox& a, const BoundingBox& b) {
        return {{std::min(a.lower.x, b.lower.x), std::min(a.lower.y, b.lower.y), std::min(a.lower.z, b.lower.z)},
                {std::max(a.upper.x, b.upper.x), std::max(a.upper.y, b.upper.y), std::max(a.upper.z, b.upper.z)}};
    }
};

/// How far a point near `point` may be from where it was meant, after a few operations on coordinates that have the
/// relative `precision`, or that of doubles.
inline double rounding_at(const Vec3& point, double precision = 0) {
    const double magnitude = std::max({std::abs(point.x), std::abs(point.y), std::abs(point.z)});
    return 4 * std::max(precision, std::numeric_limits<double>::epsilon()) * magnitude;
}

} // namespace polyvem

#pragma once

#include "stages/components/mesh.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

namespace polyvem::conversion {

/// What a face of the new mesh lies between, and which labels it has. Faces that agree in all this may be merged.
struct FaceRole {
    ElementId owner;     ///< The face is counter-clockwise seen from outside it.
    ElementId neighbour; ///< None on the boundary.
    std::uint32_t label_set = 0;

    bool operator==(const FaceRole&) const = default;
};

/// Faces of the new mesh, each listed once. A conversion may number the points as it likes, with gaps.
struct FaceList {
    std::vector<FaceRole> roles;
    std::vector<PointId> corners;
    std::vector<std::uint32_t> starts{0}; ///< In `corners`, and one more.

    std::size_t size() const { return roles.size(); }
    std::span<const PointId> loop(std::size_t face) const {
        return {corners.data() + starts[face], corners.data() + starts[face + 1]};
    }
    std::span<PointId> loop(std::size_t face) {
        return {corners.data() + starts[face], corners.data() + starts[face + 1]};
    }

    /// Makes a face of the corners that were added since the last one.
    void end_face(const FaceRole& role) {
        roles.push_back(role);
        starts.push_back(static_cast<std::uint32_t>(corners.size()));
    }
    void add(std::initializer_list<PointId> loop, const FaceRole& role) {
        corners.insert(corners.end(), loop);
        end_face(role);
    }
    void clear() {
        roles.clear();
        corners.clear();
        starts.resize(1);
    }
};

/// Whether a point that is `step` away from `origin` on a plane or a line, and `distance` off it, is on it to rounding.
inline bool is_only_rounding(double distance, const Vec3& origin, const Vec3& step) {
    const auto size = [](const Vec3& v) { return std::max({std::abs(v.x), std::abs(v.y), std::abs(v.z)}); };
    return std::abs(distance) <= 1e-12 * size(step) + 8 * std::numeric_limits<double>::epsilon() * size(origin);
}

inline bool lie_in_plane(std::span<const Vec3> points, const Vec3& origin, const Vec3& unit_normal) {
    return std::ranges::all_of(points, [&](const Vec3& point) {
        return is_only_rounding(dot(point - origin, unit_normal), origin, point - origin);
    });
}

} // namespace polyvem::conversion

#pragma once

#include "framework/support/vec3.hpp"
#include "stages/mesh/formats/abaqus/abaqus_deck.hpp"

#include <array>
#include <string_view>

namespace polyvem::formats::abaqus {

/// A rigid motion from local coordinates to outer ones.
struct Frame {
    Vec3 origin{0, 0, 0};
    std::array<Vec3, 3> axes{Vec3{1, 0, 0}, Vec3{0, 1, 0}, Vec3{0, 0, 1}};

    Vec3 operator()(const Vec3& local) const {
        return origin + (local.x * axes[0] + local.y * axes[1] + local.z * axes[2]);
    }
};

/// *INSTANCE gives a translation, and then a rotation about a line through two points.
Frame frame_of_instance(const Block& block);
/// *SYSTEM gives the origin, a point on the x axis and one in the xy plane, or fewer.
Frame frame_of_system(const Block& block);
/// `system` is r, c or s: rectangular, cylindrical or spherical, with angles in degrees.
Vec3 to_rectangular(const Vec3& given, char system);

} // namespace polyvem::formats::abaqus

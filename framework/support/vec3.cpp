#include "framework/support/vec3.hpp"

#include <fmt/core.h>

namespace polyvem {

std::string to_string(const Vec3& point) {
    return fmt::format("({:.9g}, {:.9g}, {:.9g})", point.x, point.y, point.z);
}

} // namespace polyvem

#include "stages/domain/topology/sides.hpp"

#include "framework/support/error.hpp"

#include <fmt/core.h>

namespace polyvem::topology_stage {

ElementId element_of(const Mesh& mesh, SideId side) {
    const std::span<const Offset> offsets = mesh.element_to_sides.offsets();
    return ElementId(std::upper_bound(offsets.begin(), offsets.end(), side.index()) - offsets.begin() - 1);
}

Vec3 centre_of(const Mesh& mesh, ElementId element) {
    const Loop corners = corners_of(mesh, element);
    const Vec3 origin = mesh.points[corners[0]];
    Vec3 sum{};
    for (const PointId point : corners) {
        sum += mesh.points[point] - origin;
    }
    return origin + sum / static_cast<double>(corners.size());
}

std::string list_points(const Mesh& mesh, Loop loop) {
    constexpr std::size_t most = 12;
    std::vector<std::string> numbers;
    for (const PointId point : loop.first(std::min(most, loop.size()))) {
        numbers.push_back(std::to_string(user_number(mesh, point)));
    }
    return join(numbers, ", ") + (loop.size() > most ? ", ..." : "");
}

void refuse(const Mesh& mesh, const std::string& cause) {
    throw InputError(Location{mesh.source}, cause);
}

void refuse(const Mesh& mesh, ElementId element, const std::string& predicate) {
    refuse(mesh, fmt::format("cell {} {}", user_number(mesh, element), predicate));
}

} // namespace polyvem::topology_stage

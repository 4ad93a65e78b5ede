#pragma once

#include "stages/components/mesh.hpp"

#include <algorithm>
#include <span>
#include <string>
#include <vector>

// Small things that every step on a Mesh needs.

namespace polyvem::topology_stage {

using Loop = std::span<const PointId>;

/// For each side, the side of another element that has the same points; `SideId::none()` if there is none.
using Twins = Column<SideId, SideId>;

struct MatchedMesh {
    Mesh mesh;
    Twins twins;
};

inline IdRange<SideId> sides_of(const Mesh& mesh, ElementId element) {
    return {mesh.element_to_sides.first(element), mesh.element_to_sides.last(element)};
}

/// The points of all the element's sides, one side after another.
inline Loop corners_of(const Mesh& mesh, ElementId element) {
    const IdRange<SideId> sides = sides_of(mesh, element);
    const PointId* values = mesh.side_to_points.values.data();
    return {values + mesh.side_to_points.rows.first(SideId(sides.first())),
            values + mesh.side_to_points.rows.first(SideId(sides.last()))};
}

inline bool has_point(Loop loop, PointId point) {
    return std::find(loop.begin(), loop.end(), point) != loop.end();
}

inline PointId smallest_point(Loop loop) {
    PointId least = PointId::none();
    for (const PointId point : loop) {
        least.value = std::min(least.value, point.value);
    }
    return least;
}

/// Calls `visit(from, to)` for each edge, the closing one first.
template <class Visit>
void for_each_edge(Loop loop, const Visit& visit) {
    PointId from = loop.back();
    for (const PointId to : loop) {
        visit(from, to);
        from = to;
    }
}

/// The positions of the loop's points, in `scratch`.
inline std::span<const Vec3> positions_of(const Mesh& mesh, Loop loop, std::vector<Vec3>& scratch) {
    if (scratch.size() < loop.size()) {
        scratch.resize(2 * loop.size());
    }
    for (std::size_t i = 0; i < loop.size(); ++i) {
        scratch[i] = mesh.points[loop[i]];
    }
    return {scratch.data(), loop.size()};
}

struct Cone {
    Vec3 base; ///< The area vector.
    double volume;
};

/// The side counts as a fan about its vertex mean, which favours neither diagonal of a warped one.
inline Cone cone_over(const Mesh& mesh, SideId side, const Vec3& apex) {
    const Loop points = mesh.side_to_points[side];
    const Vec3 first = mesh.points[points[0]];
    Vec3 previous = mesh.points[points[1]] - first;
    Vec3 sum = previous;
    Vec3 base{};
    for (const PointId point : points.subspan(2)) {
        const Vec3 next = mesh.points[point] - first;
        base += cross(previous, next);
        sum += next;
        previous = next;
    }
    return {0.5 * base, dot(base, first - apex + sum / static_cast<double>(points.size())) * (1.0 / 6)};
}

inline std::int64_t user_number(const Mesh& mesh, PointId point) {
    return mesh.point_number.empty() ? point.value : mesh.point_number[point];
}
inline std::int64_t user_number(const Mesh& mesh, ElementId element) {
    return mesh.element_number.empty() ? element.value : mesh.element_number[element];
}

/// By bisection.
ElementId element_of(const Mesh& mesh, SideId side);

/// The mean of the element's corners.
Vec3 centre_of(const Mesh& mesh, ElementId element);

/// "4, 5, 9, 8", in the user's numbers.
std::string list_points(const Mesh& mesh, Loop loop);

/// An InputError that names the mesh.
[[noreturn]] void refuse(const Mesh& mesh, const std::string& cause);
/// An InputError that names the mesh and goes on "cell N `predicate`".
[[noreturn]] void refuse(const Mesh& mesh, ElementId element, const std::string& predicate);

} // namespace polyvem::topology_stage

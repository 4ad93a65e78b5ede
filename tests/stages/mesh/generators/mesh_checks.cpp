#include "tests/stages/mesh/generators/mesh_checks.hpp"

#include <set>

namespace polyvem::test {
namespace {

using PointRing = std::vector<std::uint32_t>;

PointRing ring_from_lowest(std::span<const PointId> points, bool reversed) {
    PointRing ring;
    for (const PointId point : points) {
        ring.push_back(point.value);
    }
    if (reversed) {
        std::reverse(ring.begin(), ring.end());
    }
    std::rotate(ring.begin(), std::min_element(ring.begin(), ring.end()), ring.end());
    return ring;
}

Vec3 mean_from(const Vec3& origin, const std::vector<Vec3>& points) {
    Vec3 sum{};
    for (const Vec3& point : points) {
        sum += point - origin;
    }
    return sum / static_cast<double>(points.size());
}

/// Twice the vector area of each triangle between an edge and the mean of the corners.
std::vector<Vec3> fan_of_side(const std::vector<Vec3>& corners) {
    const Vec3 middle = mean_from(corners[0], corners);
    std::vector<Vec3> fan;
    for (std::size_t i = 0; i < corners.size(); ++i) {
        fan.push_back(cross(corners[i] - corners[0] - middle, corners[(i + 1) % corners.size()] - corners[i]));
    }
    return fan;
}

std::string flaw_of_sides(const Mesh& mesh, const Box& box) {
    std::set<PointRing> unmatched;
    for (const SideId side : mesh.side_to_points.ids()) {
        if (unmatched.erase(ring_from_lowest(mesh.side_to_points[side], true)) == 0 &&
            !unmatched.insert(ring_from_lowest(mesh.side_to_points[side], false)).second) {
            return "a side is there twice";
        }
    }
    for (int wall = 0; wall < wall_count; ++wall) {
        for (const FacetId facet : mesh.boundary_labels.at(wall).members) {
            if (unmatched.erase(ring_from_lowest(mesh.facet_to_points[facet], false)) == 0) {
                return "a facet is not an open side";
            }
            for (const PointId point : mesh.facet_to_points[facet]) {
                if (mesh.points[point][wall / 2] != (wall % 2 == 0 ? box.low : box.high)[wall / 2]) {
                    return "a facet is off its wall";
                }
            }
        }
    }
    const std::set<PointId> used(mesh.side_to_points.values.begin(), mesh.side_to_points.values.end());
    if (used.size() != mesh.points.size()) {
        return "a point is not used";
    }
    return unmatched.empty() ? "" : "a side has no partner";
}

bool is_closed_element(const Mesh& mesh, ElementId element) {
    std::vector<std::pair<PointId, PointId>> forward;
    std::vector<std::pair<PointId, PointId>> backward;
    for (const SideId side : sides_of_element(mesh, element)) {
        const std::span<const PointId> points = mesh.side_to_points[side];
        for (std::size_t i = 0; i < points.size(); ++i) {
            forward.emplace_back(points[i], points[(i + 1) % points.size()]);
            backward.emplace_back(points[(i + 1) % points.size()], points[i]);
        }
    }
    std::sort(forward.begin(), forward.end());
    std::sort(backward.begin(), backward.end());
    return forward == backward;
}

/// Zero unless every triangle of the surface faces away from the mean of the corners.
double star_volume(const Mesh& mesh, ElementId element) {
    std::vector<Vec3> all;
    for (const SideId side : sides_of_element(mesh, element)) {
        const std::vector<Vec3> corners = corners_of_side(mesh, side);
        all.insert(all.end(), corners.begin(), corners.end());
    }
    const Vec3 centre = mean_from(all[0], all);
    double volume = 0;
    for (const SideId side : sides_of_element(mesh, element)) {
        const std::vector<Vec3> corners = corners_of_side(mesh, side);
        const Vec3 height = mean_from(all[0], corners) - centre;
        for (const Vec3& area : fan_of_side(corners)) {
            if (!(dot(area, height) > 0)) {
                return 0;
            }
            volume += dot(area, height) / 6;
        }
    }
    return volume;
}

} // namespace

std::vector<NamedGenerator> all_generators() {
    return {{"voronoi", generate_voronoi},
            {"prism", generate_prism},
            {"hex", [](const VoronoiOptions& options, const Part& part) { return generate_hex(options, part); }},
            {"tet", [](const VoronoiOptions& options, const Part& part) { return generate_tet(options, part); }}};
}

std::vector<Vec3> corners_of_side(const Mesh& mesh, SideId side) {
    std::vector<Vec3> corners;
    for (const PointId point : mesh.side_to_points[side]) {
        corners.push_back(mesh.points[point]);
    }
    return corners;
}

IdRange<SideId> sides_of_element(const Mesh& mesh, ElementId element) {
    return {mesh.element_to_sides.first(element), mesh.element_to_sides.last(element)};
}

std::string flaw_of(const Mesh& mesh, const Box& box) {
    double volume = 0;
    for (const ElementId element : mesh.element_to_sides.ids()) {
        if (!is_closed_element(mesh, element)) {
            return "a cell is open";
        }
        const double cell_volume = star_volume(mesh, element);
        if (cell_volume == 0) {
            return "a cell is folded";
        }
        volume += cell_volume;
    }
    if (std::abs(volume / (box.extent().x * box.extent().y * box.extent().z) - 1) > 1e-12) {
        return "the cells do not fill the box";
    }
    return flaw_of_sides(mesh, box);
}

double largest_warp(const Mesh& mesh) {
    double warp = 0;
    for (const SideId side : mesh.side_to_points.ids()) {
        const std::vector<Vec3> corners = corners_of_side(mesh, side);
        const Vec3 area = mean_from({}, fan_of_side(corners));
        for (const Vec3& corner : corners) {
            warp = std::max(warp, std::abs(dot(corner - corners[0], area)) / norm(area));
        }
    }
    return warp;
}

} // namespace polyvem::test

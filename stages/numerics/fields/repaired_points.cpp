#include "stages/numerics/fields/repaired_points.hpp"

#include "framework/support/log.hpp"
#include "stages/numerics/fields/linear_fit.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace polyvem::fields {
namespace {

IdRange<SideId> sides_of_element(const Mesh& mesh, ElementId element) {
    return {mesh.element_to_sides.first(element), mesh.element_to_sides.last(element)};
}

/// Empty if the position is on no edge of the element.
std::vector<PointId> edge_at(const Vec3& position, const Mesh& mesh, ElementId element) {
    std::vector<PointId> edge;
    double least_gap = 1e-9; // In lengths of the edge.
    for (const SideId side : sides_of_element(mesh, element)) {
        const std::span<const PointId> points = mesh.side_to_points[side];
        for (std::size_t i = 0; i < points.size(); ++i) {
            const PointId from = points[i];
            const PointId to = points[(i + 1) % points.size()];
            const Vec3 along = mesh.points[to] - mesh.points[from];
            const Vec3 offset = position - mesh.points[from];
            const double share = std::clamp(dot(offset, along) / squared_norm(along), 0.0, 1.0);
            if (const double gap = norm(offset - share * along) / norm(along); gap < least_gap) {
                least_gap = gap;
                edge = share == 0 ? std::vector{from} : (share == 1 ? std::vector{to} : std::vector{from, to});
            }
        }
    }
    return edge;
}

/// Seen from a point on a convex side, the angles between its corners make a full turn, and from anywhere else less.
std::span<const PointId> nearest_side(const Vec3& position, const Mesh& mesh, ElementId element) {
    std::span<const PointId> nearest;
    double widest = -1;
    for (const SideId side : sides_of_element(mesh, element)) {
        const std::span<const PointId> points = mesh.side_to_points[side];
        double angle = 0;
        for (std::size_t i = 0; i < points.size(); ++i) {
            const Vec3 from = mesh.points[points[i]] - position;
            const Vec3 to = mesh.points[points[(i + 1) % points.size()]] - position;
            angle += std::atan2(norm(cross(from, to)), dot(from, to));
        }
        nearest = angle > widest ? points : nearest;
        widest = std::max(widest, angle);
    }
    return nearest;
}

} // namespace

void interpolate_in(const Mesh& mesh, ElementId element, const Vec3& position, const Mesh::Data& data, double* values) {
    const std::vector<PointId> edge = edge_at(position, mesh, element);
    for (std::size_t component = 0; component < data.width; ++component) {
        const auto fit_to = [&](std::span<const PointId> points, int dimension, const LinearFit& taken_off) {
            std::vector<Vec3> places;
            std::vector<double> known;
            for (const PointId point : points) {
                places.push_back(mesh.points[point]);
                known.push_back(data.values[point.index() * data.width + component] - taken_off(places.back()));
            }
            return fit_linear(places, known, dimension);
        };
        if (!edge.empty()) {
            values[component] = fit_to(edge, 1, {})(position);
            continue;
        }
        // A side may be warped, so the slope across it comes from the whole element.
        std::vector<PointId> all;
        for (const SideId side : sides_of_element(mesh, element)) {
            all.insert(all.end(), mesh.side_to_points[side].begin(), mesh.side_to_points[side].end());
        }
        const LinearFit whole = fit_to(all, 3, {});
        values[component] = whole(position) + fit_to(nearest_side(position, mesh, element), 2, whole)(position);
    }
}

void warn_of_welded_jumps(const Mesh::Data& data, const Mesh& mesh, const std::vector<bool>& is_vertex) {
    const auto place_of = [&](std::size_t row) {
        const Vec3 point = mesh.points[PointId(row)];
        return std::array{point.x, point.y, point.z};
    };
    std::vector<std::size_t> rows(mesh.points.size());
    std::iota(rows.begin(), rows.end(), 0);
    std::ranges::stable_sort(rows, {}, place_of);
    double largest = 0;
    for (const double value : data.values) {
        largest = std::isfinite(value) ? std::max(largest, std::abs(value)) : largest;
    }
    const auto jump = std::ranges::adjacent_find(rows, [&](std::size_t a, std::size_t b) {
        const double* first = &data.values[a * data.width];
        const auto is_near = [&](double one, double other) { return !(std::abs(one - other) > 1e-6 * largest); };
        return place_of(a) == place_of(b) && !(is_vertex[a] && is_vertex[b]) &&
               !std::equal(first, first + data.width, &data.values[b * data.width], is_near);
    });
    if (jump != rows.end()) {
        warn(fmt::format("{} differs between points that were welded, as at {}; each vertex has only one of the values",
                         data.name, to_string(mesh.points[PointId(*jump)])));
    }
}

} // namespace polyvem::fields

#include "stages/domain/topology/join/pillars.hpp"

#include <optional>

namespace polyvem::topology_stage {
namespace {

/// A few points that may lie on one pillar, each once.
class PillarPoints {
public:
    void add(Loop corners, std::size_t first, std::size_t count) {
        for (std::size_t i = first; i < first + count; ++i) {
            if (!has_point(points(), corners[i % corners.size()])) {
                points_[count_++] = corners[i % corners.size()];
            }
        }
    }

    /// The direction of the pillar, of unit length; nothing if the points are on none.
    std::optional<Vec3> find_line(const Mesh& mesh, const HalfEdges& edges, const Vec3& normal,
                                  double tolerance) const {
        Vec3 start{};
        Vec3 way{};
        for (const PointId from : points()) {
            for (const PointId to : points()) {
                if (squared_norm(mesh.points[to] - mesh.points[from]) > squared_norm(way)) {
                    start = mesh.points[from];
                    way = mesh.points[to] - start;
                }
            }
        }
        const double length = norm(way);
        const auto is_on_line = [&](PointId point) {
            return norm(cross(mesh.points[point] - start, way)) <= tolerance * length;
        };
        if (std::abs(dot(way, normal)) >= 0.5 * length || !std::all_of(points().begin(), points().end(), is_on_line)) {
            return std::nullopt;
        }
        // Any two points lie on a line. It is a pillar only if an edge runs along it.
        const auto starts_edge = [&](PointId point) {
            const auto onward = edges.from(point);
            return std::any_of(onward.begin(), onward.end(), [&](const auto& edge) { return is_on_line(edge.to); });
        };
        const bool is_pillar = shows_line() || starts_edge(points_[0]) || starts_edge(points_[1]);
        return is_pillar ? std::optional(way / length) : std::nullopt;
    }

    bool shows_line() const { return count_ > 2; }

private:
    Loop points() const { return {points_.data(), count_}; }

    std::array<PointId, 4> points_{};
    std::size_t count_ = 0;
};

/// Calls `visit(first, count)` for each run of corners that may be on one pillar, with the rest on the other.
template <class Visit>
void for_each_division(Loop corners, const Visit& visit) {
    for (std::size_t count = corners.size() - 2; count <= 2; ++count) {
        for (std::size_t first = 0; first < corners.size(); ++first) {
            visit(first, count);
        }
    }
}

} // namespace

Pillars find_pillars(const Mesh& mesh, const HalfEdges& edges, const PatchShape& a, const PatchShape& b,
                     const Vec3& normal, double tolerance) {
    constexpr double least_cosine = 0.85; // Between the pillars: about 30 degrees.
    const Loop of_a = a.corner_points();
    const Loop of_b = b.corner_points();
    Pillars best = Pillars::none;
    for_each_division(of_a, [&](std::size_t first_a, std::size_t count_a) {
        for_each_division(of_b, [&](std::size_t first_b, std::size_t count_b) {
            if (best == Pillars::certain) {
                return;
            }
            PillarPoints one;
            one.add(of_a, first_a, count_a);
            one.add(of_b, first_b, count_b);
            const std::optional<Vec3> first = one.find_line(mesh, edges, normal, tolerance);
            if (!first) {
                return;
            }
            PillarPoints two;
            two.add(of_a, first_a + count_a, of_a.size() - count_a);
            two.add(of_b, first_b + count_b, of_b.size() - count_b);
            const std::optional<Vec3> second = two.find_line(mesh, edges, normal, tolerance);
            if (second && std::abs(dot(*first, *second)) > least_cosine) {
                const bool are_triangles = of_a.size() + of_b.size() == 6;
                const bool is_shown =
                    are_triangles ? one.shows_line() && two.shows_line() : one.shows_line() || two.shows_line();
                best = is_shown ? Pillars::certain : Pillars::possible;
            }
        });
    });
    return best;
}

} // namespace polyvem::topology_stage

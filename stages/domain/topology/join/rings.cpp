#include "stages/domain/topology/join/rings.hpp"

#include <numbers>

namespace polyvem::topology_stage {

double angle_at(const Mesh& mesh, const Vec3& normal, PointId at, PointId from, PointId to) {
    const auto seen = [&](PointId point) { return cross(normal, mesh.points[point] - mesh.points[at]); };
    const double turn = std::atan2(dot(cross(seen(from), seen(to)), normal), dot(seen(from), seen(to)));
    return turn > 0 ? turn : turn + 2 * std::numbers::pi;
}

std::optional<std::vector<Ring>> trace_rings(const Mesh& mesh, const Vec3& normal,
                                             std::span<const DirectedEdge> edges) {
    const auto edge_after = [&](const DirectedEdge& edge) -> std::size_t {
        const PointId here = edge.second;
        const auto [first, last] = std::equal_range(edges.begin(), edges.end(), DirectedEdge(here, here),
                                                    [](const auto& a, const auto& b) { return a.first < b.first; });
        const auto is_sharper = [&](const DirectedEdge& a, const DirectedEdge& b) {
            return angle_at(mesh, normal, here, a.second, edge.first) <
                   angle_at(mesh, normal, here, b.second, edge.first);
        };
        return first == last ? edges.size() : std::min_element(first, last, is_sharper) - edges.begin();
    };
    std::vector<Ring> rings;
    std::vector<bool> used(edges.size());
    for (std::size_t first = 0; first < edges.size(); ++first) {
        if (used[first]) {
            continue;
        }
        Ring& ring = rings.emplace_back();
        std::size_t edge = first;
        for (; edge < edges.size() && !used[edge]; edge = edge_after(edges[edge])) {
            used[edge] = true;
            ring.push_back(edges[edge].first);
        }
        if (edge != first || ring.size() < 3) {
            return std::nullopt;
        }
    }
    return rings;
}

} // namespace polyvem::topology_stage

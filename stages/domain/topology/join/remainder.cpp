#include "stages/domain/topology/join/remainder.hpp"

#include "stages/domain/topology/join/rings.hpp"
#include "stages/domain/topology/point_facts.hpp"
#include "stages/numerics/polygon.hpp"

// Few sides are covered only in part, so beyond `bare_edges` this allocates freely.

namespace polyvem::topology_stage {
namespace {

/// The edges of the side and of the reversed pieces that no other runs against, sorted. The bare part is on their left.
/// Nothing if two pieces have the same edge, and so overlap.
std::optional<std::vector<DirectedEdge>> bare_edges(Loop side, const LoopList& covered) {
    thread_local std::vector<DirectedEdge> edges;
    edges.clear();
    for_each_edge(side, [](PointId from, PointId to) { edges.emplace_back(from, to); });
    for (std::size_t piece = 0; piece < covered.size(); ++piece) {
        for_each_edge(covered[piece], [](PointId from, PointId to) { edges.emplace_back(to, from); });
    }
    std::sort(edges.begin(), edges.end());
    if (std::adjacent_find(edges.begin(), edges.end()) != edges.end()) {
        return std::nullopt;
    }
    std::vector<DirectedEdge> bare;
    std::copy_if(edges.begin(), edges.end(), std::back_inserter(bare), [](const DirectedEdge& edge) {
        return !std::binary_search(edges.begin(), edges.end(), DirectedEdge(edge.second, edge.first));
    });
    return bare;
}

/// The outlines and holes of the bare part, seen along the large side's normal.
class BareRegion {
public:
    BareRegion(const Mesh& mesh, const Patch& large, std::vector<DirectedEdge> edges)
        : mesh_(mesh), large_(large), edges_(std::move(edges)) {}

    bool add_to(LoopList& pieces) {
        if (!find_rings()) {
            return false;
        }
        while (!holes_.empty()) {
            // Some hole is always in sight of an outline, and then becomes part of it.
            const auto joined =
                std::find_if(holes_.begin(), holes_.end(), [&](const Ring& hole) { return join(hole); });
            if (joined == holes_.end()) {
                return false;
            }
            holes_.erase(joined);
        }
        std::vector<std::array<int, 3>> triangles;
        for (const Ring& outline : outlines_) {
            Ring sorted = outline;
            std::sort(sorted.begin(), sorted.end());
            if (std::adjacent_find(sorted.begin(), sorted.end()) == sorted.end()) {
                pieces.add(outline);
                continue;
            }
            triangulate(positions_of(mesh_, outline, scratch_), triangles);
            for (const auto& [a, b, c] : triangles) {
                pieces.add(std::array{outline[a], outline[b], outline[c]});
            }
        }
        return true;
    }

private:
    bool find_rings() {
        std::optional<std::vector<Ring>> rings = trace_rings(mesh_, large_.normal, edges_);
        if (!rings) {
            return false;
        }
        const Loop side = mesh_.side_to_points[large_.side];
        for (Ring& ring : *rings) {
            const double area = dot(area_vector(positions_of(mesh_, ring, scratch_)), large_.normal);
            const bool is_at_rim = std::any_of(ring.begin(), ring.end(), [&](PointId p) { return has_point(side, p); });
            // A sliver along the rim may seem to turn either way.
            if (is_at_rim && area < -contact_tolerance(mesh_, large_.inner, large_.size) * large_.size) {
                return false;
            }
            (area < 0 && !is_at_rim ? holes_ : outlines_).push_back(std::move(ring));
        }
        return true;
    }

    double angle(PointId at, PointId from, PointId to) const { return angle_at(mesh_, large_.normal, at, from, to); }

    /// Whether the way from a corner of the ring to `target` starts into the bare part.
    bool opens_towards(const Ring& ring, std::size_t corner, PointId target) const {
        const PointId next = ring[(corner + 1) % ring.size()];
        const PointId previous = ring[(corner + ring.size() - 1) % ring.size()];
        return angle(ring[corner], next, target) < angle(ring[corner], next, previous);
    }

    /// Whether no edge crosses the way from a to b, and no point lies on it.
    bool is_clear(PointId a, PointId b) const {
        const auto turn = [&](PointId p, PointId q, PointId r) {
            return dot(cross(mesh_.points[q] - mesh_.points[p], mesh_.points[r] - mesh_.points[p]), large_.normal);
        };
        const Vec3 way = mesh_.points[b] - mesh_.points[a];
        return std::none_of(edges_.begin(), edges_.end(), [&](const DirectedEdge& edge) {
            const auto [p, q] = edge;
            if (p == a || p == b) {
                return false;
            }
            const double share = dot(mesh_.points[p] - mesh_.points[a], way) / squared_norm(way);
            const bool touches = share > 0 && share < 1 && std::abs(turn(a, b, p)) < 1e-5 * squared_norm(way);
            return touches ||
                   (q != a && q != b && turn(a, b, p) * turn(a, b, q) < 0 && turn(p, q, a) * turn(p, q, b) < 0);
        });
    }

    /// Makes the hole part of an outline, by a cut that leads there and back.
    bool join(const Ring& hole) {
        for (std::size_t start = 0; start < hole.size(); ++start) {
            for (Ring& outline : outlines_) {
                if (const std::size_t end = nearest_in_sight(outline, hole, start); end < outline.size()) {
                    Ring detour{outline[end]};
                    std::rotate_copy(hole.begin(), hole.begin() + static_cast<std::ptrdiff_t>(start), hole.end(),
                                     std::back_inserter(detour));
                    detour.push_back(hole[start]);
                    edges_.emplace_back(outline[end], hole[start]);
                    outline.insert(outline.begin() + static_cast<std::ptrdiff_t>(end), detour.begin(), detour.end());
                    return true;
                }
            }
        }
        return false;
    }

    /// A corner of the outline; its size if there is none.
    std::size_t nearest_in_sight(const Ring& outline, const Ring& hole, std::size_t start) const {
        std::vector<std::pair<double, std::size_t>> by_distance;
        for (std::size_t end = 0; end < outline.size(); ++end) {
            by_distance.emplace_back(squared_norm(mesh_.points[outline[end]] - mesh_.points[hole[start]]), end);
        }
        std::sort(by_distance.begin(), by_distance.end());
        for (const auto& [distance, end] : by_distance) {
            if (opens_towards(hole, start, outline[end]) && opens_towards(outline, end, hole[start]) &&
                is_clear(hole[start], outline[end])) {
                return end;
            }
        }
        return outline.size();
    }

    const Mesh& mesh_;
    const Patch& large_;
    std::vector<DirectedEdge> edges_; ///< Sorted, but for the cuts at the end.
    std::vector<Ring> outlines_;
    std::vector<Ring> holes_;
    std::vector<Vec3> scratch_;
};

} // namespace

bool add_remainder(const Mesh& mesh, const Patch& patch, LoopList& pieces) {
    std::optional<std::vector<DirectedEdge>> edges = bare_edges(mesh.side_to_points[patch.side], pieces);
    return edges && (edges->empty() || BareRegion(mesh, patch, std::move(*edges)).add_to(pieces));
}

} // namespace polyvem::topology_stage

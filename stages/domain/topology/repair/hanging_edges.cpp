#include "stages/domain/topology/repair/hanging_edges.hpp"

#include "framework/parallel/grouping.hpp"
#include "stages/domain/topology/matching.hpp"
#include "stages/domain/topology/repair/half_edges.hpp"
#include "stages/domain/topology/repair/insertions.hpp"

#include <algorithm>
#include <tuple>

namespace polyvem::topology_stage {
namespace {

/// Finds the points within one edge after another.
class EdgeSearch {
public:
    EdgeSearch(const Mesh& mesh, const PointSizes& sizes, std::span<const ElementId> open, const HalfEdges& edges,
               const PointTree& tree)
        : mesh_(mesh), sizes_(sizes), open_(open), edges_(edges), tree_(tree) {}

    void search(PointId low, PointId high, std::vector<Insertion>& insertions) {
        find_stations(low, high);
        if (stations_.size() > 2) {
            keep_hanging_stations();
            add_insertions(insertions);
        }
    }

private:
    /// A point on the edge, or very near it.
    struct Station {
        double along;
        PointId point;
        bool touches; ///< So near that no more evidence is needed.
        bool after_start = false;
        bool before_end = false;
    };

    double along(PointId point) const { return dot(mesh_.points[point] - start_, direction_); }

    void find_stations(PointId low, PointId high) {
        start_ = mesh_.points[low];
        const Vec3 end = mesh_.points[high];
        const double length = norm(end - start_);
        stations_.clear();
        if (length == 0) {
            return;
        }
        direction_ = (end - start_) / length;
        const double near = generous_tolerance(mesh_, start_, length);
        stations_.push_back({0, low, true});
        tree_.for_each_in(BoundingBox::of(std::array{start_, end}).widened(near), [&](const PointTree::Entry& entry) {
            const PointId point(entry.item);
            if (point == low || point == high) {
                return;
            }
            const double distance = along(point);
            const double off = norm(entry.position - start_ - distance * direction_);
            const double from_ends = std::min(distance, length - distance) - rounding_at(start_);
            if (off < std::min({near, 0.02 * from_ends, sizes_.leeway(point)}) && !is_beside(low, high, point)) {
                stations_.push_back({distance, point, mesh_.weld && off <= contact_tolerance(mesh_, start_, length)});
            }
        });
        stations_.push_back({along(high), high, true});
        std::sort(stations_.begin(), stations_.end(), [](const Station& a, const Station& b) {
            return std::tie(a.along, a.point) < std::tie(b.along, b.point);
        });
    }

    /// Whether the point and the edge belong to one sliver of a face or of a closed cell.
    bool is_beside(PointId low, PointId high, PointId point) const {
        const auto has_it = [&](const HalfEdges::HalfEdge& edge) {
            const ElementId element = element_of(mesh_, edge.side);
            const bool is_open = std::binary_search(open_.begin(), open_.end(), element);
            return has_point(is_open ? mesh_.side_to_points[edge.side] : corners_of(mesh_, element), point);
        };
        const auto forward = edges_.between(low, high);
        const auto backward = edges_.between(high, low);
        return std::any_of(forward.begin(), forward.end(), has_it) ||
               std::any_of(backward.begin(), backward.end(), has_it);
    }

    /// Calls `visit(j)` for each later station to which an edge leads from station i.
    template <class Visit>
    void for_each_link(std::size_t i, const Visit& visit) const {
        PointId previous = PointId::none();
        for (const HalfEdges::HalfEdge& edge : edges_.from(stations_[i].point)) {
            if (edge.to == std::exchange(previous, edge.to)) {
                continue;
            }
            const double distance = along(edge.to);
            const auto found = std::partition_point(stations_.begin(), stations_.end(), [&](const Station& station) {
                return std::tie(station.along, station.point) < std::tie(distance, edge.to);
            });
            const auto j = static_cast<std::size_t>(found - stations_.begin());
            if (j > i && j < stations_.size() && found->point == edge.to) {
                visit(j);
            }
        }
    }

    /// A point hangs if it touches the edge, or if shorter edges lead through it from end to end. Only the latter
    /// counts in a mesh that keeps its cracks.
    void keep_hanging_stations() {
        stations_.front().after_start = true;
        stations_.back().before_end = true;
        for (std::size_t i = 0; i < stations_.size(); ++i) {
            for_each_link(i, [&](std::size_t j) { stations_[j].after_start |= stations_[i].after_start; });
        }
        for (std::size_t i = stations_.size(); i-- > 0;) {
            for_each_link(i, [&](std::size_t j) { stations_[i].before_end |= stations_[j].before_end; });
        }
        std::erase_if(stations_,
                      [](const Station& one) { return !one.touches && !(one.after_start && one.before_end); });
    }

    /// The shorter edges get their share too: halves on one side of an edge may meet thirds on another.
    void add_insertions(std::vector<Insertion>& insertions) const {
        for (std::size_t i = 0; i < stations_.size(); ++i) {
            for_each_link(i, [&](std::size_t j) {
                const auto [low, high] = std::minmax(stations_[i].point, stations_[j].point);
                for (std::size_t k = i + 1; k < j; ++k) {
                    const PointId point = stations_[k].point;
                    insertions.push_back({low, high, point, squared_norm(mesh_.points[point] - mesh_.points[low])});
                }
            });
        }
    }

    const Mesh& mesh_;
    const PointSizes& sizes_;
    std::span<const ElementId> open_;
    const HalfEdges& edges_;
    const PointTree& tree_;

    Vec3 start_{};
    Vec3 direction_{};
    std::vector<Station> stations_; ///< From end to end.
};

double distance_from_edge(const Mesh& mesh, const Insertion& one) {
    const Vec3 way = mesh.points[one.high] - mesh.points[one.low];
    return norm(cross(mesh.points[one.point] - mesh.points[one.low], way)) / norm(way);
}

/// A point in a sharp corner may be near two edges of one closed cell. It goes only into the nearer, or the cell would
/// be pinched.
void keep_one_edge_of_each_cell(const Mesh& mesh, const HalfEdges& edges, std::span<const ElementId> open,
                                std::vector<std::vector<Insertion>>& blocks) {
    struct Claim {
        PointId point;
        ElementId element;
        double off;
        PointId low;
        PointId high;
    };
    std::vector<Claim> claims;
    for (const std::vector<Insertion>& block : blocks) {
        for (const Insertion& one : block) {
            const double off = distance_from_edge(mesh, one);
            for (const auto& row : {edges.between(one.low, one.high), edges.between(one.high, one.low)}) {
                for (const HalfEdges::HalfEdge& edge : row) {
                    claims.push_back({one.point, element_of(mesh, edge.side), off, one.low, one.high});
                }
            }
        }
    }
    const auto key = [](const Claim& one) { return std::tie(one.point, one.element, one.off, one.low, one.high); };
    std::sort(claims.begin(), claims.end(), [&](const Claim& a, const Claim& b) { return key(a) < key(b); });
    std::vector<std::array<PointId, 3>> refused;
    for (std::size_t i = 1, best = 0; i < claims.size(); ++i) {
        const Claim& claim = claims[i];
        if (claim.point != claims[best].point || claim.element != claims[best].element) {
            best = i;
        } else if (key(claim) != key(claims[best]) && !std::binary_search(open.begin(), open.end(), claim.element)) {
            refused.push_back({claim.point, claim.low, claim.high});
        }
    }
    std::sort(refused.begin(), refused.end());
    for (std::vector<Insertion>& block : blocks) {
        std::erase_if(block, [&](const Insertion& one) {
            return std::binary_search(refused.begin(), refused.end(), std::array{one.point, one.low, one.high});
        });
    }
}

Insertions find_insertions(const Mesh& mesh, const Twins& twins, const PointSizes& sizes,
                           std::span<const ElementId> open) {
    Column<SideId, bool> in_open_element(twins.size(), false);
    for_each_index(open.size(), [&](std::size_t i) {
        for (const SideId side : sides_of(mesh, open[i])) {
            in_open_element[side] = true;
        }
    });
    const HalfEdges edges(mesh, unmatched_sides(twins),
                          select(twins.ids(), [&](SideId id) { return in_open_element[id]; }));
    PointFlags has_edges(mesh.points.size());
    for_each(has_edges.ids(), [&](PointId point) { has_edges[point] = !edges.from(point).empty(); });
    const PointTree tree = tree_of(mesh, has_edges);

    std::vector<std::vector<Insertion>> blocks(block_count(tree.entries().size(), default_block));
    for_each_block(tree.entries().size(), default_block, [&](std::size_t first, std::size_t last) {
        EdgeSearch search(mesh, sizes, open, edges, tree);
        for (std::size_t i = first; i < last; ++i) {
            const PointId low(tree.entries()[i].item);
            PointId highest = low;
            for (const HalfEdges::HalfEdge& edge : edges.from(low)) {
                if (edge.to > highest) {
                    search.search(low, edge.to, blocks[first / default_block]);
                    highest = edge.to;
                }
            }
        }
    });
    keep_one_edge_of_each_cell(mesh, edges, open, blocks);
    return sort_insertions(mesh, blocks);
}

} // namespace

std::size_t insert_hanging_points(Mesh& mesh, const Twins& twins, const PointSizes& sizes,
                                  std::span<const ElementId> open, WidestGap& widest) {
    const Insertions insertions = find_insertions(mesh, twins, sizes, open);
    if (insertions.values.empty()) {
        return 0;
    }
    for (const Insertion& one : insertions.values) {
        widest.include(mesh, mesh.points[one.point], distance_from_edge(mesh, one));
    }
    insert_into_edges(mesh, insertions);

    PointFlags hangs(mesh.points.size(), false);
    for_each_index(insertions.values.size(), [&](std::size_t i) { raise_flag(hangs, insertions.values[i].point); });
    return count_flags(hangs);
}

} // namespace polyvem::topology_stage

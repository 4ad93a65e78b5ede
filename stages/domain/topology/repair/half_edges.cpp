#include "stages/domain/topology/repair/half_edges.hpp"

#include "framework/parallel/grouping.hpp"

namespace polyvem::topology_stage {

HalfEdges::HalfEdges(const Mesh& mesh, std::span<const SideId> directed, std::span<const SideId> undirected) {
    const IdRange<SideId> listed(directed.size() + undirected.size());
    const auto is_directed = [&](SideId place) { return place.index() < directed.size(); };
    const auto side_at = [&](SideId place) {
        return is_directed(place) ? directed[place.index()] : undirected[place.index() - directed.size()];
    };
    const Rows<SideId> rows(listed, [&](SideId place) {
        return (is_directed(place) ? 1 : 2) * mesh.side_to_points.rows.size_of(side_at(place));
    });

    Array<PointId> starts(rows.total());
    Array<HalfEdge> unsorted(rows.total());
    for_each(listed, [&](SideId place) {
        const SideId side = side_at(place);
        Offset next = rows.first(place);
        const auto add = [&](PointId start, PointId end) {
            starts[next] = start;
            unsorted[next++] = {end, side};
        };
        for_each_edge(mesh.side_to_points[side], [&](PointId start, PointId end) {
            add(start, end);
            if (!is_directed(place)) {
                add(end, start);
            }
        });
    });

    Groups groups = group_by_key(starts, mesh.points.size());
    edges_ = Ragged<PointId, HalfEdge>(Rows<PointId>(std::move(groups.offsets)));
    for_each(edges_.ids(), [&](PointId point) {
        const std::span<HalfEdge> row = edges_[point];
        for (std::size_t i = 0; i < row.size(); ++i) {
            row[i] = unsorted[groups.items[edges_.rows.first(point) + i]];
        }
        std::sort(row.begin(), row.end(),
                  [](const HalfEdge& a, const HalfEdge& b) { return a.to != b.to ? a.to < b.to : a.side < b.side; });
    });
}

std::span<const HalfEdges::HalfEdge> HalfEdges::between(PointId start, PointId end) const {
    const std::span<const HalfEdge> row = edges_[start];
    const auto [first, last] = std::equal_range(row.begin(), row.end(), HalfEdge{end, {}},
                                                [](const HalfEdge& a, const HalfEdge& b) { return a.to < b.to; });
    return {first, last};
}

} // namespace polyvem::topology_stage

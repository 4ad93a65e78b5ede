#include "stages/domain/topology/repair/insertions.hpp"

#include "framework/parallel/grouping.hpp"
#include "stages/domain/topology/repair/pieces.hpp"

#include <limits>
#include <tuple>

namespace polyvem::topology_stage {
namespace {

template <class PolygonId>
Ragged<PolygonId, PointId> with_insertions(const Ragged<PolygonId, PointId>& polygons, const Insertions& insertions) {
    const auto insert = [&](PolygonId polygon, LoopList& pieces, std::vector<PointId>& loop) {
        loop.clear();
        for_each_edge(polygons[polygon], [&](PointId from, PointId to) {
            const std::ptrdiff_t before = std::ssize(loop);
            for (const Insertion& one : insertions[std::min(from, to)]) {
                if (one.high == std::max(from, to) && (loop.empty() || loop.back() != one.point)) {
                    loop.push_back(one.point);
                }
            }
            if (from > to) {
                std::reverse(loop.begin() + before, loop.end());
            }
            loop.push_back(to);
        });
        pieces.add(loop);
    };
    return cut_polygons<PolygonId>(polygons.ids(), insert).points;
}

} // namespace

std::int64_t highest_point_number(const Mesh& mesh) {
    return reduce(
        mesh.points.ids(), std::int64_t{0}, [&](PointId point) { return user_number(mesh, point); }, larger);
}

void add_points(Mesh& mesh, std::span<const Vec3> positions, std::int64_t taken) {
    const std::size_t known = mesh.points.size();
    const std::int64_t highest = std::max(taken, highest_point_number(mesh));
    if (highest > std::numeric_limits<std::int64_t>::max() - std::ssize(positions)) {
        refuse(mesh, "its points have such high numbers that none are left for those that its repair adds");
    }
    VectorColumn<PointId> points(known + positions.size());
    Column<PointId, std::int64_t> numbers(points.size());
    for_each(points.ids(), [&](PointId point) {
        const bool is_new = point.index() >= known;
        points.set(point, is_new ? positions[point.index() - known] : mesh.points[point]);
        numbers[point] =
            is_new ? highest + 1 + static_cast<std::int64_t>(point.index() - known) : user_number(mesh, point);
    });
    mesh.points = std::move(points);
    mesh.point_number = std::move(numbers);
}

Insertions sort_insertions(const Mesh& mesh, const std::vector<std::vector<Insertion>>& blocks) {
    std::vector<Offset> starts(blocks.size());
    std::transform(blocks.begin(), blocks.end(), starts.begin(), [](const auto& block) { return block.size(); });
    Array<Insertion> all(exclusive_scan(starts));
    Array<PointId> lows(all.size());
    const auto gather = [&](std::size_t block) {
        std::copy(blocks[block].begin(), blocks[block].end(), all.data() + starts[block]);
        std::transform(blocks[block].begin(), blocks[block].end(), lows.data() + starts[block],
                       [](const Insertion& one) { return one.low; });
    };
    for_each_index(blocks.size(), gather, 8);

    Groups groups = group_by_key(lows, mesh.points.size());
    Insertions sorted{Rows<PointId>(std::move(groups.offsets))};
    for_each_index(all.size(), [&](std::size_t i) { sorted.values[i] = all[groups.items[i]]; });
    for_each(sorted.ids(), [&](PointId low) {
        const auto key = [&](const Insertion& one) { return std::tuple(one.high, one.order, one.point); };
        std::sort(sorted[low].begin(), sorted[low].end(),
                  [&](const auto& a, const auto& b) { return key(a) < key(b); });
    });
    return sorted;
}

void insert_into_edges(Mesh& mesh, const Insertions& insertions) {
    mesh.side_to_points = with_insertions(mesh.side_to_points, insertions);
    mesh.facet_to_points = with_insertions(mesh.facet_to_points, insertions);
}

} // namespace polyvem::topology_stage

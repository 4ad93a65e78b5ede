#include "stages/domain/topology/walls/sectors.hpp"

#include "framework/parallel/grouping.hpp"
#include "stages/domain/topology/matching.hpp"
#include "stages/numerics/spaces/disjoint_sets.hpp"

namespace polyvem::topology_stage {
namespace {

struct SectorCorner {
    PointId point;
    SideId side;
    ElementId element;
};

/// For each of the points, the corners at it, rising by side.
Ragged<PointId, SectorCorner> corners_at(const Mesh& mesh, const PointFlags& points) {
    const IdRange<ElementId> elements = mesh.element_to_sides.ids();
    std::vector<std::vector<SectorCorner>> blocks(block_count(elements.size(), default_block));
    for_each(elements, [&](ElementId element) {
        for (const SideId side : sides_of(mesh, element)) {
            for (const PointId point : mesh.side_to_points[side]) {
                if (points[point]) {
                    blocks[element.index() / default_block].push_back({point, side, element});
                }
            }
        }
    });
    std::vector<SectorCorner> all;
    for (const std::vector<SectorCorner>& block : blocks) {
        all.insert(all.end(), block.begin(), block.end());
    }
    Array<PointId> keys(all.size());
    std::ranges::transform(all, keys.begin(), &SectorCorner::point);
    Groups groups = group_by_key(keys, points.size());
    Ragged<PointId, SectorCorner> corners{Rows<PointId>(std::move(groups.offsets))};
    for_each_index(all.size(), [&](std::size_t i) { corners.values[i] = all[groups.items[i]]; });
    return corners;
}

} // namespace

Sectors find_sectors(const Mesh& mesh, const Twins& twins, const PointFlags& points) {
    const Ragged<PointId, SectorCorner> corners = corners_at(mesh, points);
    spaces::DisjointSets sets(corners.values.size());
    for_each(corners.ids(), [&](PointId point) {
        const std::span<const SectorCorner> row = corners[point];
        const auto first = static_cast<std::uint32_t>(corners.rows.first(point));
        for (std::uint32_t i = 1; i < row.size(); ++i) {
            if (row[i].element == row[i - 1].element) {
                sets.join(first + i, first + i - 1);
            }
            if (const SideId twin = twins[row[i].side]; twin < row[i].side) {
                sets.join(first + i,
                          first + (std::ranges::lower_bound(row, twin, {}, &SectorCorner::side) - row.begin()));
            }
        }
    });

    Sectors sectors;
    std::vector<std::uint32_t> roots; // Beside the originals.
    for (std::uint32_t index = 0; index < corners.values.size(); ++index) {
        const SectorCorner& corner = corners.values[index];
        const std::uint32_t root = sets.root(index);
        if (root == corners.rows.first(corner.point)) {
            continue;
        }
        if (root == index) {
            roots.push_back(root);
            sectors.originals.push_back(corner.point);
        }
        sectors.changes.push_back(
            {corner.side, static_cast<std::uint32_t>(std::ranges::lower_bound(roots, root) - roots.begin())});
    }
    std::ranges::sort(sectors.changes, {}, &Sectors::Change::side);
    return sectors;
}

// A sector that does not close ends in two sides without twins, which run along the edge in opposite directions.
std::vector<PointPair> find_pinched_edges(const Mesh& mesh, const Twins& twins, const PointFlags& points) {
    std::vector<PointPair> rising;
    for (const SideId side : unmatched_sides(twins)) {
        for_each_edge(mesh.side_to_points[side], [&](PointId from, PointId to) {
            if (from < to && points[from] && points[to]) {
                rising.emplace_back(from, to);
            }
        });
    }
    std::ranges::sort(rising);
    std::vector<PointPair> pinched;
    for (std::size_t i = 1; i < rising.size(); ++i) {
        if (rising[i] == rising[i - 1] && (pinched.empty() || pinched.back() != rising[i])) {
            pinched.push_back(rising[i]);
        }
    }
    return pinched;
}

} // namespace polyvem::topology_stage

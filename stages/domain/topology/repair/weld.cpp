#include "stages/domain/topology/repair/weld.hpp"

#include "stages/domain/topology/walls/walls.hpp"

#include <bitset>

namespace polyvem::topology_stage {
namespace {

/// A copy of a point leaves faces unmatched, or is at the other end of an empty edge, or only carries a label.
PointFlags possible_copies(const Mesh& mesh, const Twins& twins, const PointSizes& sizes) {
    PointFlags flags = points_of(mesh, joinable_sides(mesh, twins));
    for_each(flags.ids(), [&](PointId point) { flags[point] = flags[point] || sizes.has_empty_edge(point); });
    for_each(mesh.facet_to_points.ids(), [&](FacetId facet) {
        for (const PointId point :
             std::ranges::binary_search(mesh.walls, facet) ? Loop() : mesh.facet_to_points[facet]) {
            raise_flag(flags, point);
        }
    });
    return flags;
}

} // namespace

void merge_points(Mesh& mesh, spaces::DisjointSets& copies) {
    for (Array<PointId>* points : {&mesh.side_to_points.values, &mesh.facet_to_points.values}) {
        for_each_index(points->size(), [&](std::size_t i) { (*points)[i] = PointId(copies.root((*points)[i].value)); });
    }
}

bool weld_points(Mesh& mesh, const Twins& twins, const PointSizes& sizes, WidestGap& widest) {
    const PointTree tree = tree_of(mesh, possible_copies(mesh, twins, sizes));
    spaces::DisjointSets copies(mesh.points.size());
    const auto join_block = [&](std::size_t first, std::size_t last) {
        std::vector<std::pair<double, std::uint32_t>> near;
        bool joined = false;
        std::bitset<default_block> is_exact_copy; // Of an earlier entry, whose search stands for its own.
        for (std::size_t place = first; place < last; ++place) {
            if (is_exact_copy[place - first]) {
                continue;
            }
            const PointTree::Entry& entry = tree.entries()[place];
            const PointId point(entry.item);
            double reach =
                std::min(sizes.leeway(point), contact_tolerance(mesh, entry.position, sizes.longest_edge(point)));
            near.clear();
            // A tiny edge may be known only to another copy, so the least leeway in the neighbourhood holds for all.
            tree.for_each_in(BoundingBox{entry.position, entry.position}.widened(reach), [&](const auto& other) {
                reach = std::min(reach, sizes.leeway(PointId(other.item)));
                near.emplace_back(squared_norm(other.position - entry.position), other.item);
                const auto other_place = static_cast<std::size_t>(&other - tree.entries().data());
                if (other_place > place && other_place < last && other.position == entry.position) {
                    is_exact_copy[other_place - first] = true;
                }
            });
            for (const auto& [squared_distance, other] : near) {
                if (other != entry.item && squared_distance <= reach * reach) {
                    copies.join(entry.item, other);
                    joined = true;
                }
            }
        }
        return joined;
    };
    if (!reduce_blocks(tree.entries().size(), default_block, false, join_block, std::logical_or<>())) {
        return false;
    }
    for (const auto& [position, point] : tree.entries()) {
        widest.include(mesh, position, norm(mesh.points[PointId(copies.root(point))] - position));
    }
    merge_points(mesh, copies);
    return true;
}

} // namespace polyvem::topology_stage

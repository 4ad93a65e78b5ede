#include "stages/domain/topology/connect/facets.hpp"

#include "framework/parallel/grouping.hpp"
#include "framework/support/log.hpp"
#include "stages/domain/topology/matching.hpp"

#include <fmt/core.h>

namespace polyvem::topology_stage {

Column<FacetId, std::uint32_t> locate_facets(const Mesh& mesh, std::span<const SideId> sides) {
    Column<FacetId, std::uint32_t> located(mesh.facet_to_points.size(), no_side);
    if (located.empty()) {
        return located;
    }
    // Any function of the set of points will do as a key; unlike the smallest, this one spreads a fan of sides.
    const auto key_of = [&](Loop loop) {
        std::uint64_t sum = 0;
        for (const PointId point : loop) {
            sum += std::uint64_t{point.value} * point.value;
        }
        return static_cast<std::uint32_t>(((sum * 0x9e3779b97f4a7c15U) >> 32) % (sides.size() + 1));
    };
    Array<std::uint32_t> keys(sides.size());
    for_each_index(sides.size(), [&](std::size_t i) { keys[i] = key_of(mesh.side_to_points[sides[i]]); });
    const Groups groups = group_by_key(keys, sides.size() + 1);

    for_each(located.ids(), [&](FacetId facet) {
        const Loop loop = mesh.facet_to_points[facet];
        const std::uint32_t key = key_of(loop);
        for (Offset item = groups.offsets[key]; item < groups.offsets[key + 1]; ++item) {
            const Loop side = mesh.side_to_points[sides[groups.items[item]]];
            if (side.size() == loop.size() &&
                std::all_of(side.begin(), side.end(), [&](PointId point) { return has_point(loop, point); })) {
                located[facet] = groups.items[item];
                return;
            }
        }
    });
    return located;
}

void warn_of_stray_facets(const Mesh& mesh, const Twins& twins) {
    const auto facets_missing_from = [&](const Array<SideId>& sides) {
        const Column<FacetId, std::uint32_t> located = locate_facets(mesh, sides);
        return select(located.ids(), [&](FacetId facet) { return located[facet] == no_side; });
    };
    if (facets_missing_from(unmatched_sides(twins)).empty()) {
        return;
    }
    const Array<FacetId> stray =
        facets_missing_from(select(twins.ids(), [&](SideId side) { return side < twins[side]; }));
    if (!stray.empty()) {
        warn(fmt::format("{}: ignored {} that no cell has as a face; the first has points {}", mesh.source,
                         counted(static_cast<std::int64_t>(stray.size()), "labelled polygon"),
                         list_points(mesh, mesh.facet_to_points[stray[0]])));
    }
}

} // namespace polyvem::topology_stage

#include "stages/domain/topology/connect/facets.hpp"

#include "framework/parallel/grouping.hpp"
#include "framework/support/log.hpp"
#include "stages/domain/topology/matching.hpp"
#include "stages/domain/topology/point_facts.hpp"

#include <fmt/core.h>

namespace polyvem::topology_stage {
namespace {

bool has_directed_edge(Loop loop, PointId from, PointId to) {
    const auto next = std::find(loop.begin(), loop.end(), from) + 1;
    return (next == loop.end() ? loop.front() : *next) == to;
}

void locate_among(const Mesh& mesh, std::span<const FacetId> facets, std::span<const SideId> sides,
                  Column<FacetId, SideId>& located) {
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

    for_each_index(facets.size(), [&](std::size_t index) {
        const Loop loop = mesh.facet_to_points[facets[index]];
        const std::uint32_t key = key_of(loop);
        for (Offset item = groups.offsets[key]; item < groups.offsets[key + 1]; ++item) {
            const Loop side = mesh.side_to_points[sides[groups.items[item]]];
            if (side.size() == loop.size() &&
                std::all_of(side.begin(), side.end(), [&](PointId point) { return has_point(loop, point); })) {
                located[facets[index]] = sides[groups.items[item]];
                if (has_directed_edge(loop, side[0], side[1])) {
                    return;
                }
            }
        }
    });
}

} // namespace

Column<FacetId, SideId> locate_facets(const Mesh& mesh, const Twins& twins) {
    Column<FacetId, SideId> located(mesh.facet_to_points.size(), SideId::none());
    if (located.empty()) {
        return located;
    }
    const auto not_yet_found = [&] {
        return select(located.ids(), [&](FacetId id) { return located[id] == SideId::none(); });
    };
    locate_among(mesh, not_yet_found(), unmatched_sides(twins), located);

    // Most meshes have none inside, and are spared a look at all of their sides.
    if (const Array<FacetId> inside = not_yet_found(); !inside.empty()) {
        const PointFlags on_a_facet = points_among(mesh, mesh.facet_to_points.values);
        const auto may_carry_one = [&](SideId side) {
            return std::ranges::all_of(mesh.side_to_points[side], [&](PointId point) { return on_a_facet[point]; });
        };
        locate_among(mesh, inside, select(twins.ids(), may_carry_one), located);
    }
    return located;
}

void warn_of_stray_facets(const Mesh& mesh, const Twins& twins) {
    const Column<FacetId, SideId> located = locate_facets(mesh, twins);
    const Array<FacetId> stray = select(located.ids(), [&](FacetId facet) { return located[facet] == SideId::none(); });
    if (!stray.empty()) {
        warn(fmt::format("{}: ignored {} that no cell has as a face; the first has points {}", mesh.source,
                         counted(static_cast<std::int64_t>(stray.size()), "labelled polygon"),
                         list_points(mesh, mesh.facet_to_points[stray[0]])));
    }
}

} // namespace polyvem::topology_stage

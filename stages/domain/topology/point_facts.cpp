#include "stages/domain/topology/point_facts.hpp"

#include "framework/parallel/grouping.hpp"
#include "stages/domain/topology/matching.hpp"

namespace polyvem::topology_stage {

PointFlags points_among(const Mesh& mesh, Loop points) {
    PointFlags flags(mesh.points.size(), false);
    for_each_index(points.size(), [&](std::size_t i) { raise_flag(flags, points[i]); });
    return flags;
}

PointFlags points_of(const Mesh& mesh, std::span<const SideId> sides) {
    PointFlags flags(mesh.points.size(), false);
    for_each_index(sides.size(), [&](std::size_t i) {
        for (const PointId point : mesh.side_to_points[sides[i]]) {
            raise_flag(flags, point);
        }
    });
    return flags;
}

std::size_t count_flags(const PointFlags& flags) {
    return reduce(flags.ids(), std::size_t{0}, [&](PointId point) -> std::size_t { return flags[point] ? 1 : 0; });
}

PointTree tree_of(const Mesh& mesh, const PointFlags& flags) {
    const Array<PointId> points = select(flags.ids(), [&](PointId point) { return flags[point]; });
    Array<PointTree::Entry> entries(points.size());
    for_each_index(points.size(), [&](std::size_t i) { entries[i] = {mesh.points[points[i]], points[i].value}; });
    return PointTree(std::move(entries));
}

PointSizes::PointSizes(const Mesh& mesh, const Twins& twins, bool everywhere)
    : shortest_(mesh.points.size(), std::numeric_limits<double>::infinity()),
      longest_(mesh.points.size(), 0),
      has_empty_edge_(mesh.points.size(), false) {
    PointFlags is_wanted = points_of(mesh, unmatched_sides(twins));
    const Array<PointId>& labelled = mesh.facet_to_points.values;
    for_each_index(labelled.size(), [&](std::size_t i) { raise_flag(is_wanted, labelled[i]); });
    const auto measure_edge = [&](PointId from, PointId to) {
        const double squared = squared_norm(mesh.points[to] - mesh.points[from]);
        const double rounding = rounding_at(mesh.points[from]);
        if (squared <= rounding * rounding) {
            raise_flag(has_empty_edge_, from);
            raise_flag(has_empty_edge_, to);
        } else if (everywhere || is_wanted[from] || is_wanted[to]) {
            for (const PointId end : {from, to}) {
                keep_best(shortest_[end], squared, std::less<>());
                keep_best(longest_[end], squared, std::greater<>());
            }
        }
    };
    const auto measure_faces = [&] {
        for_each(twins.ids(), [&](SideId side) {
            if (side < twins[side]) {
                for_each_edge(mesh.side_to_points[side], measure_edge);
            }
        });
    };
    measure_faces();
    if (!everywhere && count_flags(has_empty_edge_) > 0) {
        everywhere = true;
        measure_faces();
    }
    for_each(mesh.facet_to_points.ids(),
             [&](FacetId facet) { for_each_edge(mesh.facet_to_points[facet], measure_edge); });
}

} // namespace polyvem::topology_stage

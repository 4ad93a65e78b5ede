#include "stages/domain/topology/repair/collapse.hpp"

#include "framework/parallel/grouping.hpp"
#include "stages/domain/topology/repair/pieces.hpp"

namespace polyvem::topology_stage {
namespace {

bool is_collapsed(Loop loop) {
    bool repeats = false;
    for (std::size_t i = 1; i < loop.size(); ++i) {
        for (std::size_t j = 0; j < i; ++j) {
            repeats |= loop[i] == loop[j];
        }
    }
    return repeats || loop.size() < 3;
}

/// Walks round the loop, and cuts off a piece each time that it comes back to a point.
void add_simple_loops(Loop loop, LoopList& pieces, std::vector<PointId>& path) {
    const auto cut_off_from = [&](std::size_t start) {
        if (path.size() - start >= 3) {
            pieces.add(Loop(path).subspan(start));
        }
        path.resize(start);
    };
    path.clear();
    for (const PointId point : loop) {
        cut_off_from(std::find(path.begin(), path.end(), point) - path.begin());
        path.push_back(point);
    }
    cut_off_from(0);
}

template <class PolygonId>
Pieces<PolygonId> simple_loops_of(const Ragged<PolygonId, PointId>& polygons) {
    return cut_polygons<PolygonId>(polygons.ids(),
                                   [&](PolygonId polygon, LoopList& pieces, std::vector<PointId>& path) {
                                       add_simple_loops(polygons[polygon], pieces, path);
                                   });
}

bool has_collapsed_side(const Mesh& mesh, ElementId element) {
    for (const SideId side : sides_of(mesh, element)) {
        if (is_collapsed(mesh.side_to_points[side])) {
            return true;
        }
    }
    return false;
}

} // namespace

Array<ElementId> drop_repeated_points(Mesh& mesh) {
    Column<ElementId, bool> has_repeats(mesh.element_to_sides.size());
    for_each(has_repeats.ids(), [&](ElementId id) { has_repeats[id] = has_collapsed_side(mesh, id); });
    Array<ElementId> collapsed = select(has_repeats.ids(), [&](ElementId element) { return has_repeats[element]; });
    if (!collapsed.empty()) {
        replace_sides(mesh, simple_loops_of(mesh.side_to_points));
    }
    replace_facets(mesh, simple_loops_of(mesh.facet_to_points));
    return collapsed;
}

} // namespace polyvem::topology_stage

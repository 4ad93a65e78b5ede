#include "stages/topology/collapse.hpp"

#include "stages/topology/pieces.hpp"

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

template <class PolygonId>
bool any_collapsed(const Ragged<PolygonId, PointId>& polygons, IdRange<PolygonId> ids) {
    for (const PolygonId polygon : ids) {
        if (is_collapsed(polygons[polygon])) {
            return true;
        }
    }
    return false;
}

} // namespace

std::size_t drop_repeated_points(Mesh& mesh) {
    const std::size_t collapsed = reduce(mesh.element_to_sides.ids(), std::size_t{0}, [&](ElementId element) {
        return any_collapsed(mesh.side_to_points, sides_of(mesh, element)) ? 1U : 0U;
    });
    if (collapsed > 0) {
        replace_sides(mesh, simple_loops_of(mesh.side_to_points));
    }
    replace_facets(mesh, simple_loops_of(mesh.facet_to_points));
    for_each(mesh.element_to_sides.ids(), [&](ElementId element) {
        if (mesh.element_to_sides.size_of(element) == 0) {
            refuse(mesh, element, "has no volume: it has no face with three distinct points");
        }
    });
    return collapsed;
}

} // namespace polyvem::topology_stage

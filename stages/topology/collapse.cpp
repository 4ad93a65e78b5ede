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

} // namespace

std::size_t count_collapsed_elements(const Mesh& mesh) {
    return reduce(mesh.element_to_sides.ids(), std::size_t{0}, [&](ElementId element) -> std::size_t {
        for (const SideId side : sides_of(mesh, element)) {
            if (is_collapsed(mesh.side_to_points[side])) {
                return 1;
            }
        }
        return 0;
    });
}

Mesh without_repeated_points(const Mesh& mesh) {
    return with_pieces(mesh, simple_loops_of(mesh.side_to_points), simple_loops_of(mesh.facet_to_points));
}

} // namespace polyvem::topology_stage

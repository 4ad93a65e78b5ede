#include "stages/domain/topology/repair/flat_cells.hpp"

#include "framework/parallel/grouping.hpp"
#include "stages/domain/topology/connect/facets.hpp"
#include "stages/domain/topology/repair/pieces.hpp"
#include "stages/domain/topology/repair/weld.hpp"
#include "stages/numerics/bounding_box.hpp"
#include "stages/numerics/polygon.hpp"

namespace polyvem::topology_stage {
namespace {

BoundingBox box_of(const Mesh& mesh, ElementId element) {
    BoundingBox box;
    for (const PointId point : corners_of(mesh, element)) {
        box.include(mesh.points[point]);
    }
    return box;
}

/// The largest size of each coordinate.
Vec3 reach_of(const BoundingBox& box) {
    return {std::max(-box.lower.x, box.upper.x), std::max(-box.lower.y, box.upper.y),
            std::max(-box.lower.z, box.upper.z)};
}

/// How far from each other rounding may have left points of the box that were meant to be one.
double scatter_in(const BoundingBox& box, double precision) {
    return 1e-10 * norm(box.size()) + 16 * rounding_at(reach_of(box), precision);
}

} // namespace

bool lies_on_itself(const Mesh& mesh, ElementId element, double precision) {
    std::vector<Vec3> scratch;
    std::vector<Vec3> corners;
    corners.resize(positions_of(mesh, corners_of(mesh, element), corners).size());
    const BoundingBox box = BoundingBox::of(corners);
    const double size = norm(box.size());
    const double tolerance = scatter_in(box, precision);

    Vec3 largest{};
    std::vector<Vec3> middles; // Of the sides that have an area.
    for (const SideId side : sides_of(mesh, element)) {
        const std::span<const Vec3> polygon = positions_of(mesh, mesh.side_to_points[side], scratch);
        const Vec3 area = area_vector(polygon);
        if (norm(area) > tolerance * size) {
            largest = squared_norm(area) > squared_norm(largest) ? area : largest;
            middles.push_back(vertex_mean(polygon));
        }
    }
    const auto is_in_plane = [&](const Vec3& at) {
        return std::abs(dot(at - corners[0], largest)) <= tolerance * norm(largest);
    };
    const auto is_there_twice = [&](const Vec3& at) {
        return std::count_if(middles.begin(), middles.end(),
                             [&](const Vec3& other) { return norm(other - at) <= tolerance; }) > 1;
    };
    return std::all_of(corners.begin(), corners.end(), is_in_plane) ||
           std::all_of(middles.begin(), middles.end(), is_there_twice);
}

bool is_flat(const Mesh& mesh, ElementId element, double volume, const Vec3& shadows) {
    const Vec3 at = mesh.points[corners_of(mesh, element)[0]];
    const double area = shadows.x + shadows.y + shadows.z; // Within a factor of 2.
    if (!(std::abs(volume) > (rounding_at(at) + 1e-14 * std::sqrt(area)) * area)) {
        if (!std::isfinite(area) || !lies_on_itself(mesh, element, 0)) {
            refuse(mesh, element, "has no volume, though it is not flat: its faces cross each other");
        }
        return true;
    }
    // Single precision gives a flat cell some volume, of either sign. Far from the origin it could explain a real layer
    // too, so the cell must also be thinner than what is welded.
    const double precision = mesh.coordinate_precision;
    if (!mesh.weld || precision == 0) {
        return false;
    }
    const BoundingBox box = box_of(mesh, element);
    return std::abs(volume) <= 2 * precision * dot(shadows, reach_of(box)) &&
           std::abs(volume) <= 2e-6 * norm(box.size()) * area && lies_on_itself(mesh, element, precision);
}

std::size_t close_edges_across(Mesh& mesh, std::span<const ElementId> flat) {
    spaces::DisjointSets copies(mesh.points.size());
    for_each_index(flat.size(), [&](std::size_t i) {
        const BoundingBox box = box_of(mesh, flat[i]);
        const double longest = std::min(scatter_in(box, mesh.coordinate_precision), 1e-4 * norm(box.size()));
        for (const SideId side : sides_of(mesh, flat[i])) {
            for_each_edge(mesh.side_to_points[side], [&](PointId from, PointId to) {
                if (norm(mesh.points[to] - mesh.points[from]) <= longest) {
                    copies.join(from.value, to.value);
                }
            });
        }
    });
    const std::size_t merged = reduce(mesh.points.ids(), std::size_t{0},
                                      [&](PointId point) { return copies.root(point.value) == point.value ? 0U : 1U; });
    if (merged > 0) {
        merge_points(mesh, copies);
    }
    return merged;
}

void drop_flat_elements(Mesh& mesh, std::span<const ElementId> flat) {
    if (flat.size() == mesh.element_to_sides.size()) {
        refuse(mesh, flat[0],
               flat.size() == 1 ? "has no volume: it is flat" : "has no volume: it is flat, as all cells are");
    }
    Column<ElementId, ElementId> old_to_new(mesh.element_to_sides.size(), ElementId(0));
    Column<SideId, bool> stays(mesh.side_to_points.size(), true);
    for_each_index(flat.size(), [&](std::size_t i) {
        old_to_new[flat[i]] = ElementId::none();
        for (const SideId side : sides_of(mesh, flat[i])) {
            stays[side] = false;
        }
    });
    replace_sides(mesh, cut_polygons<SideId>(stays.ids(), [&](SideId side, LoopList& pieces, auto& /*scratch*/) {
                      if (stays[side]) {
                          pieces.add(mesh.side_to_points[side]);
                      }
                  }));

    const Array<ElementId> kept =
        select(old_to_new.ids(), [&](ElementId old) { return old_to_new[old] != ElementId::none(); });
    Column<ElementId, std::int64_t> numbers(kept.size());
    for_each(numbers.ids(), [&](ElementId element) {
        old_to_new[kept[element.index()]] = element;
        numbers[element] = user_number(mesh, kept[element.index()]);
    });
    mesh.element_to_sides =
        Rows<ElementId>(numbers.ids(), [&](ElementId id) { return mesh.element_to_sides.size_of(kept[id.index()]); });
    mesh.element_number = std::move(numbers);
    mesh.region_labels = carry_labels<ElementId>(mesh.region_labels, [&](ElementId old, auto& members) {
        if (old_to_new[old] != ElementId::none()) {
            members.push_back(old_to_new[old]);
        }
    });
}

} // namespace polyvem::topology_stage

#include "stages/domain/topology/repair/flat_cells.hpp"

#include "framework/parallel/grouping.hpp"
#include "stages/domain/topology/connect/facets.hpp"
#include "stages/domain/topology/repair/pieces.hpp"
#include "stages/numerics/bounding_box.hpp"
#include "stages/numerics/polygon.hpp"

namespace polyvem::topology_stage {
namespace {

bool has_edge_below(const Mesh& mesh, ElementId element, double limit) {
    bool found = false;
    for (const SideId side : sides_of(mesh, element)) {
        for_each_edge(mesh.side_to_points[side], [&](PointId from, PointId to) {
            const double length = norm(mesh.points[to] - mesh.points[from]);
            found |= length > 0 && length < limit;
        });
    }
    return found;
}

} // namespace

bool lies_on_itself(const Mesh& mesh, ElementId element, double precision) {
    std::vector<Vec3> scratch;
    std::vector<Vec3> corners;
    corners.resize(positions_of(mesh, corners_of(mesh, element), corners).size());
    const BoundingBox box = BoundingBox::of(corners);
    const double size = norm(box.size());
    const double tolerance = 1e-10 * size + 8 * (rounding_at(box.lower, precision) + rounding_at(box.upper, precision));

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
    // Single precision gives a flat cell some volume, of either sign. A short edge shows that a cell is meant to be
    // thin.
    const double precision = mesh.coordinate_precision;
    const Vec3 reach = Vec3{std::abs(at.x), std::abs(at.y), std::abs(at.z)} + std::sqrt(area) * Vec3{0.5, 0.5, 0.5};
    return mesh.weld && std::abs(volume) <= precision * dot(shadows, reach) &&
           !has_edge_below(mesh, element, 64 * rounding_at(reach, precision)) &&
           lies_on_itself(mesh, element, precision);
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

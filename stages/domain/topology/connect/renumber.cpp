#include "stages/domain/topology/connect/renumber.hpp"

#include "framework/parallel/grouping.hpp"
#include "stages/domain/topology/connect/facets.hpp"
#include "stages/domain/topology/point_facts.hpp"
#include "stages/domain/topology/repair/pieces.hpp"
#include "stages/numerics/hilbert_curve.hpp"

namespace polyvem::topology_stage {
namespace {

/// Point `order[i]` becomes point i.
void keep_points_in_order(Mesh& mesh, std::span<const std::uint32_t> order) {
    VectorColumn<PointId> points(order.size());
    Column<PointId, std::int64_t> numbers(order.size());
    Column<PointId, PointId> old_to_new(mesh.points.size());
    for_each(points.ids(), [&](PointId point) {
        const PointId old(order[point.index()]);
        points.set(point, mesh.points[old]);
        numbers[point] = user_number(mesh, old);
        old_to_new[old] = point;
    });
    mesh.points = std::move(points);
    mesh.point_number = std::move(numbers);
    for (Array<PointId>* named : {&mesh.side_to_points.values, &mesh.facet_to_points.values}) {
        for_each_index(named->size(), [&](std::size_t i) { (*named)[i] = old_to_new[(*named)[i]]; });
    }
}

/// Element `order[i]` becomes element i.
void put_elements_in_order(Mesh& mesh, const Array<std::uint32_t>& order) {
    const IdRange<ElementId> elements(order.size());
    const auto old_of = [&](ElementId element) { return ElementId(order[element.index()]); };
    const Rows<ElementId> side_rows(elements, [&](ElementId id) { return mesh.element_to_sides.size_of(old_of(id)); });
    const Rows<ElementId> corner_rows(elements, [&](ElementId id) { return corners_of(mesh, old_of(id)).size(); });

    Array<Offset> offsets(side_rows.total() + 1);
    Array<PointId> corners(corner_rows.total());
    Column<ElementId, std::int64_t> numbers(order.size());
    for_each(elements, [&](ElementId element) {
        const Loop old_corners = corners_of(mesh, old_of(element));
        Offset corner = corner_rows.first(element);
        std::copy(old_corners.begin(), old_corners.end(), corners.data() + corner);
        Offset side = side_rows.first(element);
        for (const SideId old_side : sides_of(mesh, old_of(element))) {
            offsets[side++] = corner;
            corner += mesh.side_to_points.rows.size_of(old_side);
        }
        numbers[element] = user_number(mesh, old_of(element));
    });
    offsets[side_rows.total()] = corners.size();

    mesh.element_to_sides = side_rows;
    mesh.side_to_points = {Rows<SideId>(std::move(offsets)), std::move(corners)};
    mesh.element_number = std::move(numbers);
    const Array<std::uint32_t> places = places_in(order);
    mesh.region_labels = carry_labels<ElementId>(
        mesh.region_labels, [&](ElementId old, auto& members) { members.emplace_back(places[old.index()]); });
}

Array<std::uint32_t> elements_along_curve(const Mesh& mesh) {
    // Half way between two corners is near enough to the centre, and spares reading all points in a poor order.
    Column<ElementId, Vec3> places(mesh.element_to_sides.size());
    const BoundingBox box = reduce(places.ids(), BoundingBox{}, [&](ElementId element) {
        const Loop corners = corners_of(mesh, element);
        places[element] = 0.5 * (mesh.points[corners.front()] + mesh.points[corners.back()]);
        return BoundingBox{places[element], places[element]};
    });
    const Vec3 extent = box.size() == Vec3{} ? Vec3{1, 1, 1} : box.size();
    return order_along_curve(places.size(), extent, [&](std::size_t i) { return places[ElementId(i)] - box.lower; });
}

} // namespace

bool is_poorly_ordered(const Mesh& mesh) {
    constexpr std::size_t run = 512;
    constexpr std::size_t most_samples = 32;
    constexpr std::uint32_t points_in_cache_line = 8;
    const std::size_t element_count = mesh.element_to_sides.size();
    const std::size_t samples = std::min(most_samples, element_count / run);
    if (samples < 4) {
        return false;
    }
    const std::size_t lines = reduce_blocks(samples, 1, std::size_t{0}, [&](std::size_t sample, std::size_t /*last*/) {
        const std::size_t first = sample * element_count / samples;
        std::vector<bool> touched(mesh.points.size() / points_in_cache_line + 1);
        std::size_t count = 0;
        for (const ElementId element : IdRange<ElementId>(first, first + run)) {
            for (const PointId point : corners_of(mesh, element)) {
                count += touched[point.value / points_in_cache_line] ? 0 : 1;
                touched[point.value / points_in_cache_line] = true;
            }
        }
        return count;
    });
    // A compact run has its share of the points, as a cube, and one more layer of them. Ordinary grids, numbered row
    // by row, touch about twice as many, and shuffled meshes ten times.
    const auto used = static_cast<double>(count_flags(points_among(mesh, mesh.side_to_points.values)));
    const double compact = std::pow(std::cbrt(used * run / static_cast<double>(element_count)) + 1, 3);
    return static_cast<double>(lines * points_in_cache_line) > 3 * compact * static_cast<double>(samples);
}

void renumber_along_curve(Mesh& mesh) {
    put_elements_in_order(mesh, elements_along_curve(mesh));
    const std::size_t element_count = mesh.element_to_sides.size();
    Column<PointId, ElementId> first_user(mesh.points.size(), ElementId(element_count));
    for_each(mesh.element_to_sides.ids(), [&](ElementId element) {
        for (const PointId point : corners_of(mesh, element)) {
            keep_best(first_user[point].value, element.value, std::less<>());
        }
    });
    keep_points_in_order(mesh, group_by_key(first_user, element_count + 1).items);
}

void drop_unused_points(Mesh& mesh) {
    const PointFlags used = points_among(mesh, mesh.side_to_points.values);
    const auto is_used = [&](PointId point) { return used[point]; };
    const Array<PointId> kept = select(used.ids(), is_used);
    if (kept.size() == used.size()) {
        return;
    }
    const Ragged<FacetId, PointId>& facets = mesh.facet_to_points;
    replace_facets(mesh, cut_polygons<FacetId>(facets.ids(), [&](FacetId facet, LoopList& list, auto& /*scratch*/) {
                       if (std::all_of(facets[facet].begin(), facets[facet].end(), is_used)) {
                           list.add(facets[facet]);
                       }
                   }));
    Array<std::uint32_t> order(kept.size());
    for_each_index(kept.size(), [&](std::size_t i) { order[i] = kept[i].value; });
    keep_points_in_order(mesh, order);
}

} // namespace polyvem::topology_stage

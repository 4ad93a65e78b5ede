#include "stages/domain/topology/repair/pieces.hpp"

#include "stages/domain/topology/connect/facets.hpp"

namespace polyvem::topology_stage {
namespace {

template <class EntityId, class T>
Column<EntityId, T> copy_column(const Column<EntityId, T>& column) {
    return Column<EntityId, T>(Array<T>::copy_of(column));
}

} // namespace

template <class PolygonId>
Pieces<PolygonId> cut_polygons(IdRange<PolygonId> polygons,
                               FunctionRef<void(PolygonId, LoopList&, std::vector<PointId>&)> cut) {
    constexpr std::size_t block = 8 * default_block;
    std::vector<LoopList> lists(block_count(polygons.size(), block));
    std::vector<Offset> first_point(lists.size());
    Array<Offset> first_piece(polygons.size() + 1);
    for_each_block(polygons.size(), block, [&](std::size_t first, std::size_t last) {
        LoopList list;
        std::vector<PointId> scratch;
        for (std::size_t polygon = first; polygon < last; ++polygon) {
            const std::size_t before = list.size();
            cut(PolygonId(polygon), list, scratch);
            first_piece[polygon] = list.size() - before;
        }
        first_point[first / block] = list.points().size();
        lists[first / block] = std::move(list);
    });
    first_piece[polygons.size()] = 0;

    Array<Offset> offsets(exclusive_scan(first_piece) + 1);
    Array<PointId> points(exclusive_scan(first_point));
    offsets[offsets.size() - 1] = points.size();
    for_each_block(polygons.size(), block, [&](std::size_t first, std::size_t /*last*/) {
        const LoopList list = std::move(lists[first / block]);
        const Offset start = first_point[first / block];
        std::copy(list.points().begin(), list.points().end(), points.data() + start);
        for (std::size_t piece = 0; piece < list.size(); ++piece) {
            offsets[first_piece[first] + piece] = start + list.offset(piece);
        }
    });
    return {Rows<PolygonId>(std::move(first_piece)), {Rows<PolygonId>(std::move(offsets)), std::move(points)}};
}

template Pieces<SideId> cut_polygons(IdRange<SideId>, FunctionRef<void(SideId, LoopList&, std::vector<PointId>&)>);
template Pieces<FacetId> cut_polygons(IdRange<FacetId>, FunctionRef<void(FacetId, LoopList&, std::vector<PointId>&)>);

void replace_sides(Mesh& mesh, Pieces<SideId> sides) {
    const std::span<const Offset> old_offsets = mesh.element_to_sides.offsets();
    Array<Offset> offsets(old_offsets.size());
    for_each_index(offsets.size(), [&](std::size_t i) { offsets[i] = sides.old_to_new.first(SideId(old_offsets[i])); });
    mesh.element_to_sides = Rows<ElementId>(std::move(offsets));
    mesh.side_to_points = std::move(sides.points);
}

void replace_facets(Mesh& mesh, Pieces<FacetId> facets) {
    mesh.facet_to_points = std::move(facets.points);
    const auto add_pieces = [&](FacetId facet, auto& members) {
        for (const FacetId piece : IdRange<FacetId>(facets.old_to_new.first(facet), facets.old_to_new.last(facet))) {
            members.push_back(piece);
        }
    };
    mesh.boundary_labels = carry_labels<FacetId>(mesh.boundary_labels, add_pieces);
    std::vector<FacetId> walls;
    for (const FacetId wall : mesh.walls) {
        add_pieces(wall, walls);
    }
    mesh.walls = Array<FacetId>::copy_of(walls);
}

void replace_sides_and_facets(Mesh& mesh, const Twins& twins, Pieces<SideId> sides) {
    const Column<FacetId, SideId> located = locate_facets(mesh, twins);
    const auto cut_alike = [&](FacetId facet, LoopList& list, std::vector<PointId>& /*scratch*/) {
        const SideId side = located[facet];
        if (side == SideId::none()) {
            return;
        }
        for (const SideId piece : IdRange<SideId>(sides.old_to_new.first(side), sides.old_to_new.last(side))) {
            list.add(sides.points[piece]);
        }
    };
    replace_facets(mesh, cut_polygons<FacetId>(located.ids(), cut_alike));
    replace_sides(mesh, std::move(sides));
}

Mesh copy_of(const Mesh& mesh) {
    Mesh copy;
    copy.source = mesh.source;
    copy.points.x = copy_column(mesh.points.x);
    copy.points.y = copy_column(mesh.points.y);
    copy.points.z = copy_column(mesh.points.z);
    copy.element_to_sides = mesh.element_to_sides;
    copy.side_to_points = {mesh.side_to_points.rows, Array<PointId>::copy_of(mesh.side_to_points.values)};
    copy.point_number = copy_column(mesh.point_number);
    copy.element_number = copy_column(mesh.element_number);
    copy.facet_to_points = {mesh.facet_to_points.rows, Array<PointId>::copy_of(mesh.facet_to_points.values)};
    copy.boundary_labels = mesh.boundary_labels;
    copy.walls = Array<FacetId>::copy_of(mesh.walls);
    copy.region_labels = mesh.region_labels;
    copy.weld = mesh.weld;
    copy.conforming = mesh.conforming;
    copy.coordinate_precision = mesh.coordinate_precision;
    return copy;
}

} // namespace polyvem::topology_stage

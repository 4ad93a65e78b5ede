#include "stages/numerics/stacked_meshes.hpp"

#include <algorithm>
#include <vector>

namespace polyvem::stacking {
namespace {

template <class RowsOf>
auto stacked_rows(std::span<const Mesh> meshes, const RowsOf& rows_of) {
    std::vector<Offset> offsets{0};
    for (const Mesh& mesh : meshes) {
        const Offset start = offsets.back();
        const auto rows = rows_of(mesh);
        for (const Offset offset : rows.offsets().subspan(1)) {
            offsets.push_back(start + offset);
        }
    }
    return Array<Offset>::copy_of(offsets);
}

} // namespace

Mesh stacked(std::span<const Mesh> meshes, std::size_t point_count, NewPoint new_point) {
    Mesh all;
    all.points = VectorColumn<PointId>(point_count);
    all.element_to_sides =
        Rows<ElementId>(stacked_rows(meshes, [](const Mesh& mesh) { return mesh.element_to_sides; }));
    all.side_to_points = Ragged<SideId, PointId>(
        Rows<SideId>(stacked_rows(meshes, [](const Mesh& mesh) { return mesh.side_to_points.rows; })));
    all.facet_to_points = Ragged<FacetId, PointId>(
        Rows<FacetId>(stacked_rows(meshes, [](const Mesh& mesh) { return mesh.facet_to_points.rows; })));
    PointId* side_corner = all.side_to_points.values.data();
    PointId* facet_corner = all.facet_to_points.values.data();
    for (std::size_t index = 0; index < meshes.size(); ++index) {
        const Mesh& mesh = meshes[index];
        Column<PointId, PointId> renamed(mesh.points.size());
        for_each(mesh.points.ids(), [&](PointId point) {
            renamed[point] = new_point(index, point);
            all.points.set(renamed[point], mesh.points[point]);
        });
        const auto rename = [&](PointId point) { return renamed[point]; };
        side_corner = std::ranges::transform(mesh.side_to_points.values, side_corner, rename).out;
        facet_corner = std::ranges::transform(mesh.facet_to_points.values, facet_corner, rename).out;
    }
    return all;
}

} // namespace polyvem::stacking

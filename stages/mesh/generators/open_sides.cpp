#include "stages/mesh/generators/open_sides.hpp"

#include "stages/mesh/generators/box.hpp"

namespace polyvem {
namespace {

void label_walls(Mesh& mesh, const std::vector<OpenSide>& on_walls) {
    constexpr std::array<const char*, wall_count> names{"xmin", "xmax", "ymin", "ymax", "zmin", "zmax"};
    for (int wall = 0; wall < wall_count; ++wall) {
        mesh.boundary_labels.push_back({names[wall], wall + 1, {}});
    }
    const IdRange<FacetId> facets(on_walls.size());
    const auto points_of = [&](FacetId facet) { return mesh.side_to_points[on_walls[facet.index()].side]; };
    mesh.facet_to_points =
        Ragged<FacetId, PointId>(Rows<FacetId>(facets, [&](FacetId facet) { return points_of(facet).size(); }));
    for_each(facets, [&](FacetId facet) {
        const std::span<const PointId> points = points_of(facet);
        std::copy(points.begin(), points.end(), mesh.facet_to_points[facet].begin());
    });
    for (const FacetId facet : facets) {
        mesh.boundary_labels[on_walls[facet.index()].across - first_wall].members.push_back(facet);
    }
}

void join_other_parts(Mesh& mesh, const std::vector<OpenSide>& shared, std::size_t first_cell) {
    mesh.part.shared_sides = Array<SideId>(shared.size());
    mesh.part.part_across = Array<int>(shared.size());
    for_each_index(shared.size(), [&](std::size_t item) {
        mesh.part.shared_sides[item] = shared[item].side;
        mesh.part.part_across[item] = static_cast<int>(shared[item].across);
    });
    mesh.element_number = Column<ElementId, std::int64_t>(mesh.element_to_sides.size());
    for_each(mesh.element_number.ids(), [&](ElementId element) {
        mesh.element_number[element] = static_cast<std::int64_t>(first_cell + element.index());
    });
}

} // namespace

void close_generated_mesh(Mesh& mesh, const OpenSides& open_sides, const Part& part, std::size_t first_cell) {
    std::vector<OpenSide> on_walls;
    std::vector<OpenSide> shared;
    for (const std::vector<OpenSide>& block : open_sides) {
        for (const OpenSide& open : block) {
            (is_wall(open.across) ? on_walls : shared).push_back(open);
        }
    }
    label_walls(mesh, on_walls);
    mesh.conforming = true;
    mesh.part.index = part.index;
    mesh.part.count = part.count;
    if (part.count > 1) {
        join_other_parts(mesh, shared, first_cell);
    } else {
        mesh.part.point_key = {};
    }
}

} // namespace polyvem

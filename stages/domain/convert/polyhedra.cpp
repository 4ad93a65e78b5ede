#include "stages/domain/convert/polyhedra.hpp"

#include <algorithm>
#include <utility>

namespace polyvem::conversion {
namespace {

/// Calls `visit(loop, role)` for one face after another.
template <class Visit>
void for_each_listed_face(std::span<const FaceList> blocks, const Visit& visit) {
    for (const FaceList& faces : blocks) {
        for (std::size_t face = 0; face < faces.size(); ++face) {
            visit(faces.loop(face), faces.roles[face]);
        }
    }
}

/// Deals the faces out to their cells. This only moves memory, and a parallel sort would move several times as much.
void make_sides(const Polyhedra& polyhedra, Mesh& mesh) {
    const std::size_t cells = polyhedra.old_cells.size();
    Array<Offset> next_side(cells + 1, 0);
    Array<Offset> next_corner(cells + 1, 0);
    for_each_listed_face(polyhedra.faces, [&](std::span<const PointId> loop, const FaceRole& role) {
        for (const ElementId cell : {role.owner, role.neighbour}) {
            if (cell != ElementId::none()) {
                ++next_side[cell.index()];
                next_corner[cell.index()] += loop.size();
            }
        }
    });
    Array<Offset> offsets(exclusive_scan(next_side) + 1);
    Array<PointId> corners(exclusive_scan(next_corner));
    offsets[next_side[cells]] = corners.size();
    mesh.element_to_sides = Rows<ElementId>(Array<Offset>::copy_of(next_side));

    const auto add_side = [&](ElementId cell, auto first, auto last) {
        Offset corner = offsets[next_side[cell.index()]++] = next_corner[cell.index()];
        for (; first != last; ++first) {
            corners[corner++] = *first;
        }
        next_corner[cell.index()] = corner;
    };
    for_each_listed_face(polyhedra.faces, [&](std::span<const PointId> loop, const FaceRole& role) {
        add_side(role.owner, loop.begin(), loop.end());
        if (role.neighbour != ElementId::none()) {
            add_side(role.neighbour, loop.rbegin(), loop.rend());
        }
    });
    mesh.side_to_points = Ragged<SideId, PointId>(Rows<SideId>(std::move(offsets)), std::move(corners));
}

void make_facets(const Source& source, const Polyhedra& polyhedra, Mesh& mesh) {
    for (const Label<BoundaryFaceId>& label : source.labels.boundaries) {
        mesh.boundary_labels.push_back({label.name, label.number, {}});
    }
    std::vector<Offset> offsets{0};
    std::vector<PointId> corners;
    for_each_listed_face(polyhedra.faces, [&](std::span<const PointId> loop, const FaceRole& role) {
        if (role.label_set != 0) {
            for (const std::uint32_t label : source.face_labels.labels_in[role.label_set]) {
                mesh.boundary_labels[label].members.emplace_back(offsets.size() - 1);
            }
            corners.insert(corners.end(), loop.begin(), loop.end());
            offsets.push_back(corners.size());
        }
    });
    mesh.facet_to_points =
        Ragged<FacetId, PointId>(Rows<FacetId>(Array<Offset>::copy_of(offsets)), Array<PointId>::copy_of(corners));
}

void make_regions(const Source& source, const Polyhedra& polyhedra, Mesh& mesh) {
    for (const Label<CellId>& label : source.labels.regions) {
        mesh.region_labels.push_back({label.name, label.number, {}});
    }
    for (const ElementId element : polyhedra.old_cells.ids()) {
        const std::uint32_t set = source.regions.set_of[polyhedra.old_cells[element][0].index()];
        for (const std::uint32_t label : source.regions.labels_in[set]) {
            mesh.region_labels[label].members.push_back(element);
        }
    }
}

Ragged<ElementId, reshaping::Share> weigh_old_cells(const Source& source, const Ragged<ElementId, CellId>& old_cells) {
    Column<CellId, double> volume(source.topology.cells().size());
    for_each(volume.ids(), [&](CellId cell) { volume[cell] = source.volume_of(cell); });
    Ragged<ElementId, reshaping::Share> shares(old_cells.rows);
    for_each(old_cells.ids(), [&](ElementId element) {
        double total = 0;
        for (const CellId cell : old_cells[element]) {
            total += volume[cell];
        }
        std::ranges::transform(old_cells[element], shares[element].begin(), [&](CellId cell) {
            return reshaping::Share{cell.value, volume[cell] / total};
        });
    });
    return shares;
}

} // namespace

reshaping::Draft draft_of(const Source& source, Polyhedra polyhedra) {
    reshaping::Draft draft;
    draft.mesh.points = std::move(polyhedra.points.places);
    draft.origins.points = std::move(polyhedra.points.origins);
    make_sides(polyhedra, draft.mesh);
    make_facets(source, polyhedra, draft.mesh);
    polyhedra.faces.clear();
    make_regions(source, polyhedra, draft.mesh);
    draft.origins.cells = weigh_old_cells(source, polyhedra.old_cells);
    return draft;
}

} // namespace polyvem::conversion

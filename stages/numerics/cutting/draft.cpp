#include "stages/numerics/cutting/draft.hpp"

#include "framework/parallel/grouping.hpp"
#include "framework/support/log.hpp"
#include "framework/support/text.hpp"
#include "stages/numerics/fill_rows.hpp"
#include "stages/numerics/label_sets.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>

namespace polyvem::cutting {
namespace {

template <class EntityId>
void make_way_for_label(const std::string& name, std::vector<Label<EntityId>>& labels, const std::string& source) {
    const auto is_taken = [&](const std::string& wanted) {
        return std::ranges::any_of(labels, [&](const auto& label) { return equal_ignoring_case(label.name, wanted); });
    };
    for (Label<EntityId>& label : labels) {
        if (equal_ignoring_case(label.name, name)) {
            std::string renamed = label.name;
            while (is_taken(renamed)) {
                renamed.insert(0, "earlier_");
            }
            warn(fmt::format("{} has a label '{}' already; that is now called '{}'", source, label.name, renamed));
            label.name = renamed;
        }
    }
}

class Drafter {
public:
    explicit Drafter(const DividedMesh& divided) : divided_(divided), mesh_(draft_.mesh) {}

    reshaping::Draft run(const std::vector<Label<FaceId>>& surfaces, const std::vector<Label<CellId>>& regions) && {
        list_cells();
        list_sides();
        label_faces(surfaces);
        label_cells(regions);
        list_points();
        return std::move(draft_);
    }

private:
    /// Pieces take the place of their cell, so that neighbours keep near numbers.
    void list_cells() {
        pieces_ = fill_rows<CellId>(
            divided_.topology().cells(), divided_.cells().size(), [&](IdRange<CellId> block, auto& rows) {
                std::vector<CellId> found;
                for (const CellId cell : block) {
                    found.clear();
                    divided_.for_each_piece(cell, [&](CellId piece) { found.push_back(piece); });
                    rows.add_row(found);
                }
            });
        const IdRange<ElementId> elements(pieces_.values.size());
        draft_.origins.cells = Ragged<ElementId, reshaping::Share>(Rows(elements, [](ElementId) { return 1; }));
        for_each(elements, [&](ElementId element) {
            draft_.origins.cells.values[element.index()] = {divided_.source_of(pieces_.values[element.index()]).value,
                                                            1};
        });
    }

    std::size_t count_corners(FaceId face) const {
        std::size_t count = 0;
        divided_.for_each_corner(face, [&](VertexId /*vertex*/) { ++count; });
        return count;
    }

    /// For now, points have the ids of the vertices. Returns the end.
    PointId* write_corners(FaceUse use, PointId* first) const {
        PointId* last = first;
        divided_.for_each_corner(use.face, [&](VertexId vertex) { *last++ = PointId(vertex.value); });
        if (use.reversed) {
            std::reverse(first, last);
        }
        return last;
    }

    /// The same for a face that is as it was.
    PointId* copy_corners(FaceUse use, PointId* first) const {
        const std::span<const VertexId> loop = divided_.topology().face_to_vertices[use.face];
        for (std::size_t i = 0; i < loop.size(); ++i) {
            first[i] = PointId(loop[use.reversed ? loop.size() - 1 - i : i].value);
        }
        return first + loop.size();
    }

    void list_sides() {
        const Topology& topology = divided_.topology();
        const IdRange<ElementId> elements(pieces_.values.size());
        Array<Offset> first_side(elements.size() + 1);
        Array<Offset> first_corner(elements.size() + 1);
        Column<ElementId, bool> is_untouched(elements.size());
        for_each(elements, [&](ElementId element) {
            const CellId cell = pieces_.values[element.index()];
            Offset sides = 0;
            Offset corners = 0;
            is_untouched[element] = divided_.is_untouched(cell);
            if (is_untouched[element]) {
                sides = topology.cell_to_faces.rows.size_of(cell);
                corners = topology.corner_to_slot.rows.size_of(cell);
            } else {
                divided_.for_each_face(cell, [&](FaceUse use) {
                    ++sides;
                    corners += count_corners(use.face);
                });
            }
            first_side[element.index()] = sides;
            first_corner[element.index()] = corners;
        });
        first_side[elements.size()] = first_corner[elements.size()] = 0;
        Array<Offset> offsets(exclusive_scan(first_side) + 1);
        Array<PointId> points(exclusive_scan(first_corner));
        for_each(elements, [&](ElementId element) {
            Offset side = first_side[element.index()];
            PointId* next = &points[first_corner[element.index()]];
            const CellId cell = pieces_.values[element.index()];
            if (is_untouched[element]) {
                const std::span<const FaceId> faces = topology.cell_to_faces[cell];
                for (std::size_t i = 0; i < faces.size(); ++i) {
                    offsets[side++] = next - points.data();
                    next = copy_corners({faces[i], topology.outward[cell][i] < 0}, next);
                }
                return;
            }
            divided_.for_each_face(cell, [&](FaceUse use) {
                offsets[side++] = next - points.data();
                next = write_corners(use, next);
            });
        });
        offsets[offsets.size() - 1] = points.size();
        mesh_.element_to_sides = Rows<ElementId>(std::move(first_side));
        mesh_.side_to_points = {Rows<SideId>(std::move(offsets)), std::move(points)};
    }

    void label_faces(const std::vector<Label<FaceId>>& surfaces) {
        const Labels& labels = divided_.labels();
        std::vector<FaceId> facets;
        Column<FaceId, FacetId> facet_of(divided_.faces().size(), FacetId::none());
        const auto is_kept = [&](CellId cell) { return cell != CellId::none() && divided_.is_whole(cell); };
        const auto add = [&](FaceId face) {
            divided_.for_each_piece(FaceUse{face, false}, [&](FaceUse piece) {
                if (std::ranges::none_of(divided_.cells_at(piece.face), is_kept)) {
                    return;
                }
                if (facet_of[piece.face] == FacetId::none()) {
                    facet_of[piece.face] = FacetId(facets.size());
                    facets.push_back(piece.face);
                }
                mesh_.boundary_labels.back().members.push_back(facet_of[piece.face]);
            });
        };
        for (std::size_t i = 0; i < labels.boundaries.size(); ++i) {
            mesh_.boundary_labels.push_back({labels.boundaries[i].name, labels.boundaries[i].number});
            std::ranges::for_each(labelling::faces_with_label(divided_.topology(), labels, i), add);
        }
        for (const Label<FaceId>& surface : surfaces) {
            make_way_for_label(surface.name, mesh_.boundary_labels, divided_.topology().source);
            mesh_.boundary_labels.push_back({surface.name, surface.number});
            std::ranges::for_each(surface.members, add);
        }
        for (Label<FacetId>& label : mesh_.boundary_labels) {
            std::ranges::sort(label.members);
        }
        mesh_.facet_to_points = Ragged<FacetId, PointId>(
            Rows(IdRange<FacetId>(facets.size()), [&](FacetId facet) { return count_corners(facets[facet.index()]); }));
        for_each(mesh_.facet_to_points.ids(), [&](FacetId facet) {
            write_corners({facets[facet.index()], false}, mesh_.facet_to_points[facet].data());
        });
    }

    void label_cells(const std::vector<Label<CellId>>& regions) {
        for (const Label<CellId>& region : divided_.labels().regions) {
            Label<ElementId>& label = mesh_.region_labels.emplace_back(Label<ElementId>{region.name, region.number});
            for (const CellId cell : region.members) {
                for (Offset piece = pieces_.rows.first(cell); piece < pieces_.rows.last(cell); ++piece) {
                    label.members.emplace_back(piece);
                }
            }
        }
        for (const Label<CellId>& region : regions) {
            Column<CellId, bool> is_member(divided_.cells().size(), false);
            for_each_index(region.members.size(), [&](std::size_t i) { is_member[region.members[i]] = true; });
            const Array<ElementId> members = select(mesh_.element_to_sides.ids(), [&](ElementId element) {
                return is_member[pieces_.values[element.index()]];
            });
            make_way_for_label(region.name, mesh_.region_labels, divided_.topology().source);
            mesh_.region_labels.push_back({region.name, region.number, {members.begin(), members.end()}});
        }
    }

    /// Those that are used, with each new one after its anchor.
    void list_points() {
        const std::size_t unused = divided_.topology().vertices().size();
        Array<std::uint32_t> keys(divided_.vertices().size(), static_cast<std::uint32_t>(unused));
        Array<PointId>& corners = mesh_.side_to_points.values;
        for_each_index(corners.size(), [&](std::size_t i) {
            std::atomic_ref(keys[corners[i].index()])
                .store(divided_.anchor_of(VertexId(corners[i].value)).value, std::memory_order_relaxed);
        });
        const Groups order = group_by_key(keys, unused + 1);

        mesh_.points = VectorColumn<PointId>(order.offsets[unused]);
        Array<PointId> point_of(keys.size());
        draft_.origins.points = fill_rows<reshaping::Share>(mesh_.points.ids(), 2 * mesh_.points.size(),
                                                            [&](IdRange<PointId> block, auto& rows) {
                                                                std::vector<reshaping::Share> shares;
                                                                for (const PointId point : block) {
                                                                    const VertexId vertex(order.items[point.index()]);
                                                                    point_of[vertex.index()] = point;
                                                                    mesh_.points.set(point, divided_.position(vertex));
                                                                    shares.clear();
                                                                    divided_.append_shares(vertex, 1, shares);
                                                                    rows.add_row(shares);
                                                                }
                                                            });
        for (Array<PointId>* list : {&corners, &mesh_.facet_to_points.values}) {
            for_each_index(list->size(), [&](std::size_t i) { (*list)[i] = point_of[(*list)[i].index()]; });
        }
    }

    const DividedMesh& divided_;
    reshaping::Draft draft_;
    Mesh& mesh_;
    Ragged<CellId, CellId> pieces_; ///< Of each cell of the topology. The values are the elements.
};

} // namespace

reshaping::Draft draft_of(const DividedMesh& mesh, const std::vector<Label<FaceId>>& more_surfaces,
                          const std::vector<Label<CellId>>& more_regions) {
    return Drafter(mesh).run(more_surfaces, more_regions);
}

} // namespace polyvem::cutting

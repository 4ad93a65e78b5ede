#include "stages/domain/topology/distribute/subset.hpp"

#include "framework/parallel/grouping.hpp"
#include "stages/domain/topology/connect/facets.hpp"

#include <atomic>

namespace polyvem::topology_stage {
namespace {

/// The entities of one kind that are kept, and the new id of each; none for the others.
template <class EntityId>
struct Kept {
    Array<EntityId> old_ids;
    Column<EntityId, EntityId> new_id;

    Kept(Array<EntityId> ids, std::size_t old_count) : old_ids(std::move(ids)), new_id(old_count, EntityId::none()) {
        for_each_index(old_ids.size(), [&](std::size_t index) { new_id[old_ids[index]] = EntityId(index); });
    }

    IdRange<EntityId> ids() const { return IdRange<EntityId>(old_ids.size()); }
    EntityId old_id(EntityId id) const { return old_ids[id.index()]; }
    EntityId operator()(EntityId old) const { return old == EntityId::none() ? old : new_id[old]; }

    /// An empty column stays empty.
    template <class T, class Map = std::identity>
    Column<EntityId, T> pick(const Column<EntityId, T>& column, const Map& map = {}) const {
        Column<EntityId, T> picked(column.empty() ? 0 : old_ids.size());
        for_each(picked.ids(), [&](EntityId id) { picked[id] = map(column[old_id(id)]); });
        return picked;
    }

    template <class T, class Map = std::identity>
    Ragged<EntityId, T> pick(const Ragged<EntityId, T>& ragged, const Map& map = {}) const {
        Ragged<EntityId, T> picked(Rows(ids(), [&](EntityId id) { return ragged.rows.size_of(old_id(id)); }));
        for_each(ids(), [&](EntityId id) {
            const std::span<const T> row = ragged[old_id(id)];
            std::transform(row.begin(), row.end(), picked[id].begin(), std::cref(map));
        });
        return picked;
    }

    std::vector<Label<EntityId>> pick(const std::vector<Label<EntityId>>& labels) const {
        return carry_labels<EntityId>(labels, [&](EntityId member, auto& members) {
            if (new_id[member] != EntityId::none()) {
                members.push_back(new_id[member]);
            }
        });
    }
};

template <class EntityId>
Kept<EntityId> listed_by(std::span<const CellId> cells, const Ragged<CellId, EntityId>& lists, std::size_t count) {
    Column<EntityId, std::uint8_t> is_listed(count, 0);
    for_each_index(cells.size(), [&](std::size_t index) {
        for (const EntityId id : lists[cells[index]]) {
            std::atomic_ref(is_listed[id]).store(1, std::memory_order_relaxed);
        }
    });
    return {select(is_listed.ids(), [&](EntityId id) { return is_listed[id] != 0; }), count};
}

/// A face whose owner was left out is turned round, about its first vertex, and goes to its neighbour.
void hand_over_faces(Topology& topology) {
    const Array<FaceId> orphans =
        select(topology.faces(), [&](FaceId face) { return topology.owner[face] == CellId::none(); });
    for_each_index(orphans.size(), [&](std::size_t index) {
        const FaceId face = orphans[index];
        const CellId cell = topology.owner[face] = std::exchange(topology.neighbour[face], CellId::none());
        const std::span<VertexId> vertices = topology.face_to_vertices[face];
        std::reverse(vertices.begin() + 1, vertices.end());
        Slot* slots = topology.corner_to_slot[cell].data();
        std::size_t side = 0;
        for (; topology.cell_to_faces[cell][side] != face; ++side) {
            slots += topology.face_to_vertices.rows.size_of(topology.cell_to_faces[cell][side]);
        }
        std::reverse(slots + 1, slots + vertices.size());
        topology.outward[cell][side] = 1;
    });
}

} // namespace

Subset subset_of(const Topology& whole, const Labels& labels, std::span<const CellId> cells) {
    const Kept<CellId> kept_cells(Array<CellId>::copy_of(cells), whole.cells().size());
    Kept<VertexId> kept_vertices = listed_by(cells, whole.cell_to_vertices, whole.vertices().size());
    Kept<FaceId> kept_faces = listed_by(cells, whole.cell_to_faces, whole.faces().size());
    const auto is_kept = [&](BoundaryFaceId id) { return kept_faces(whole.boundary_to_face[id]) != FaceId::none(); };
    const Kept<BoundaryFaceId> kept_boundary(select(whole.boundary_faces(), is_kept), whole.boundary_faces().size());

    Topology part;
    part.source = whole.source;
    part.position.x = kept_vertices.pick(whole.position.x);
    part.position.y = kept_vertices.pick(whole.position.y);
    part.position.z = kept_vertices.pick(whole.position.z);
    part.face_to_vertices = kept_faces.pick(whole.face_to_vertices, kept_vertices);
    part.owner = kept_faces.pick(whole.owner, kept_cells);
    part.neighbour = kept_faces.pick(whole.neighbour, kept_cells);
    part.boundary_to_face = kept_boundary.pick(whole.boundary_to_face, kept_faces);
    part.cell_to_faces = kept_cells.pick(whole.cell_to_faces, kept_faces);
    part.outward = {part.cell_to_faces.rows, kept_cells.pick(whole.outward).values};
    part.cell_to_vertices = kept_cells.pick(whole.cell_to_vertices, kept_vertices);
    part.corner_to_slot = kept_cells.pick(whole.corner_to_slot);
    part.part = kept_cells.pick(whole.part);
    part.part_count = whole.part_count;
    part.vertex_number = kept_vertices.pick(whole.vertex_number);
    part.cell_number = kept_cells.pick(whole.cell_number);
    part.repairs = whole.repairs;
    part.warp = kept_cells.pick(whole.warp);
    hand_over_faces(part);
    return {
        std::move(part),
        {kept_boundary.pick(labels.boundaries), kept_cells.pick(labels.regions), kept_faces.pick(labels.interfaces)},
        std::move(kept_vertices.old_ids),
        std::move(kept_faces.old_ids)};
}

} // namespace polyvem::topology_stage

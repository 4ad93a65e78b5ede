#include "stages/domain/topology/distribute/distribute.hpp"

#include "framework/parallel/grouping.hpp"
#include "framework/parallel/parcel.hpp"
#include "stages/numerics/fill_rows.hpp"

#include <fmt/core.h>
#include <metis.h>

namespace polyvem::topology_stage {
namespace {

/// For each cell, those across its faces, each once.
Ragged<CellId, idx_t> graph_of_cells(const Topology& topology) {
    return fill_rows<idx_t>(
        topology.cells(), topology.cell_to_faces.values.size(), [&](IdRange<CellId> cells, auto& rows) {
            for (const CellId cell : cells) {
                idx_t* first = rows.room_for(topology.cell_to_faces[cell].size());
                idx_t* last = first;
                for (const FaceId face : topology.cell_to_faces[cell]) {
                    if (const CellId neighbour = topology.neighbour[face]; neighbour != CellId::none()) {
                        *last++ = static_cast<idx_t>((neighbour == cell ? topology.owner[face] : neighbour).value);
                    }
                }
                std::sort(first, last);
                rows.end_row(std::unique(first, last) - first);
            }
        });
}

/// Nothing if the mesh is too small or too large for METIS, or a rank would be left without a cell.
std::optional<Groups> cut_with_metis(const Topology& topology) {
    constexpr std::size_t fewest_cells_for_a_rank = 8;
    const std::size_t count = topology.cells().size();
    Ragged<CellId, idx_t> graph = graph_of_cells(topology);
    if (count < fewest_cells_for_a_rank * rank_count() || graph.values.empty() ||
        !std::in_range<idx_t>(std::max(count, graph.values.size()))) {
        return std::nullopt;
    }
    std::vector<idx_t> starts(graph.rows.offsets().begin(), graph.rows.offsets().end());
    std::vector<idx_t> rank_of_cell(count);
    auto cells = static_cast<idx_t>(count);
    idx_t constraints = 1;
    idx_t parts = rank_count();
    idx_t cut = 0;
    if (METIS_PartGraphKway(&cells, &constraints, starts.data(), graph.values.data(), nullptr, nullptr, nullptr, &parts,
                            nullptr, nullptr, nullptr, &cut, rank_of_cell.data()) != METIS_OK) {
        throw RunError(fmt::format("{}: METIS could not cut the mesh into {} parts", topology.source, parts));
    }
    Groups groups = group_by_key(std::vector<std::uint32_t>(rank_of_cell.begin(), rank_of_cell.end()), parts);
    if (std::adjacent_find(groups.offsets.begin(), groups.offsets.end()) != groups.offsets.end()) {
        return std::nullopt;
    }
    return groups;
}

/// The cells of each rank.
Groups cut_mesh(const Topology& topology) {
    const std::size_t count = topology.cells().size();
    if (std::cmp_less(count, rank_count())) {
        throw InputError(Location{topology.source},
                         fmt::format("the mesh has {}, too few for {} ranks; use fewer ranks",
                                     counted(static_cast<std::int64_t>(count), "cell"), rank_count()));
    }
    if (std::optional<Groups> groups = cut_with_metis(topology)) {
        return std::move(*groups);
    }
    Array<std::uint32_t> runs(count);
    for_each_index(count, [&](std::size_t cell) { runs[cell] = cell * rank_count() / count; });
    return group_by_key(runs, rank_count());
}

template <class Carrier, class EntityId>
void carry_label_list(Carrier& carry, std::vector<Label<EntityId>>& labels) {
    std::size_t count = labels.size();
    carry(count);
    labels.resize(count);
    for (Label<EntityId>& label : labels) {
        carry(label.name, label.number, label.members);
    }
}

/// With a Packer or an Unpacker.
template <class Carrier>
void carry_subset(Carrier carry, Subset& subset) {
    Topology& part = subset.topology;
    carry(part.source, part.position.x, part.position.y, part.position.z, part.face_to_vertices, part.owner,
          part.neighbour, part.boundary_to_face, part.cell_to_faces, part.outward.values, part.cell_to_vertices,
          part.corner_to_slot, part.part, part.part_count, part.vertex_number, part.cell_number, part.repairs,
          part.warp, subset.vertices, subset.faces);
    part.outward.rows = part.cell_to_faces.rows;
    carry_label_list(carry, subset.labels.boundaries);
    carry_label_list(carry, subset.labels.regions);
    carry_label_list(carry, subset.labels.interfaces);
}

} // namespace

void distribute(Topology& topology, Labels& labels) {
    const Groups cells_of_rank = is_first_rank() ? cut_mesh(topology) : Groups();
    const auto subset_for = [&](int rank) {
        std::vector<CellId> cells;
        for (Offset item = cells_of_rank.offsets[rank]; item < cells_of_rank.offsets[rank + 1]; ++item) {
            cells.emplace_back(cells_of_rank.items[item]);
        }
        return subset_of(topology, labels, cells);
    };
    // One at a time, so that the first rank never holds the mesh twice.
    Subset own;
    for (int rank = 1; rank < rank_count(); ++rank) {
        std::vector<Parcel> parcels(rank_count());
        if (is_first_rank()) {
            Subset subset = subset_for(rank);
            carry_subset(Packer(parcels[rank]), subset);
        }
        parcels = all_to_all(parcels);
        if (rank == this_rank()) {
            carry_subset(Unpacker(parcels.front()), own);
        }
    }
    if (is_first_rank()) {
        own = subset_for(0);
    }
    topology = std::move(own.topology);
    labels = std::move(own.labels);
    find_partition(
        topology, [&](VertexId vertex) { return Sharing::Key{own.vertices[vertex.index()].value}; },
        [&](FaceId face) { return Sharing::Key{own.faces[face.index()].value}; });
}

void find_partition(Topology& topology, FunctionRef<Sharing::Key(VertexId)> vertex_key,
                    FunctionRef<Sharing::Key(FaceId)> face_key) {
    // Also those of the boundary: cells of two ranks may touch in no more than a vertex.
    const Array<FaceId> outer =
        select(topology.faces(), [&](FaceId face) { return topology.neighbour[face] == CellId::none(); });
    std::vector<Sharing::Candidate> faces;
    std::vector<Sharing::Candidate> vertices;
    std::vector<bool> is_listed(topology.vertices().size());
    for (const FaceId face : outer) {
        faces.push_back({face_key(face), face.value});
        for (const VertexId vertex : topology.face_to_vertices[face]) {
            if (!is_listed[vertex.index()]) {
                is_listed[vertex.index()] = true;
                vertices.push_back({vertex_key(vertex), vertex.value});
            }
        }
    }
    Partition& partition = topology.partition;
    partition.vertices = Sharing(topology.vertices().size(), vertices);
    partition.faces = Sharing(topology.faces().size(), faces);
    const std::size_t cells = topology.cells().size();
    const std::size_t all_cells = over_ranks(cells);
    partition.cells_elsewhere = all_cells - cells;
    partition.imbalance =
        static_cast<double>(over_ranks(cells, larger) * rank_count()) / static_cast<double>(all_cells);
}

} // namespace polyvem::topology_stage

#include "framework/pipeline/stage.hpp"
#include "stages/components/edges.hpp"
#include "stages/components/orders.hpp"
#include "stages/components/topology.hpp"
#include "stages/numerics/fill_rows.hpp"
#include "stages/numerics/transposition.hpp"

#include <fmt/core.h>

namespace polyvem {
namespace {

/// For each id, what `collect(id, list)` appends: rising, and each once.
template <class T, class EntityId, class Collect>
Ragged<EntityId, T> distinct_rows(IdRange<EntityId> ids, std::size_t likely_most, const Collect& collect) {
    return fill_rows<T>(ids, likely_most, [&](IdRange<EntityId> block, RowWriter<T>& writer) {
        std::vector<T> list;
        for (const EntityId id : block) {
            list.clear();
            collect(id, list);
            std::sort(list.begin(), list.end());
            list.erase(std::unique(list.begin(), list.end()), list.end());
            writer.add_row(list);
        }
    });
}

/// Calls `visit(side, earlier, later)` with the ends of each side, by rising id.
template <class Visit>
void for_each_side(std::span<const VertexId> vertices, const Visit& visit) {
    for (std::size_t side = 0; side < vertices.size(); ++side) {
        const VertexId next = vertices[side + 1 == vertices.size() ? 0 : side + 1];
        visit(side, std::min(vertices[side], next), std::max(vertices[side], next));
    }
}

/// An edge is a value of this column, and its id is its position there.
Ragged<VertexId, VertexId> later_neighbours(const Topology& topology) {
    const Ragged<VertexId, FaceId> vertex_to_faces = transpose(topology.face_to_vertices, topology.vertices().size());
    const std::size_t sides = topology.face_to_vertices.values.size();
    return distinct_rows<VertexId>(topology.vertices(), sides / 2, [&](VertexId vertex, std::vector<VertexId>& list) {
        for (const FaceId face : vertex_to_faces[vertex]) {
            for_each_side(topology.face_to_vertices[face], [&](std::size_t /*side*/, VertexId earlier, VertexId later) {
                if (earlier == vertex) {
                    list.push_back(later);
                }
            });
        }
    });
}

Sharing find_shared_edges(const Topology& topology, const Edges& edges) {
    const GlobalNumbers numbers = topology.partition.vertices.number(topology.vertices().size());
    const std::span<const std::uint32_t> shared = topology.partition.vertices.shared();
    const auto is_shared = [&](VertexId vertex) {
        return std::binary_search(shared.begin(), shared.end(), vertex.value);
    };
    const auto may_be_shared = [&](EdgeId edge) {
        return is_shared(edges.ends[edge][0]) && is_shared(edges.ends[edge][1]);
    };
    std::vector<Sharing::Candidate> candidates;
    for (const EdgeId edge : select(edges.ids(), may_be_shared)) {
        const auto [from, to] = edges.ends[edge];
        candidates.push_back({{numbers[from.index()], numbers[to.index()]}, edge.value});
    }
    return {edges.ends.size(), candidates};
}

struct ReferenceEdges {
    static constexpr OnlyFor only_for = higher_orders;

    void operator()(const Topology& topology, Edges& edges) const {
        const Ragged<VertexId, VertexId> neighbours = later_neighbours(topology);
        if (neighbours.values.size() >= EdgeId::none().index()) {
            throw InputError(fmt::format("{}: {} edges are more than 32-bit ids can count", topology.source,
                                         neighbours.values.size()));
        }
        const auto edge_between = [&](VertexId earlier, VertexId later) {
            const std::span<const VertexId> row = neighbours[earlier];
            return EdgeId(neighbours.rows.first(earlier) +
                          (std::lower_bound(row.begin(), row.end(), later) - row.begin()));
        };

        edges.ends = Column<EdgeId, std::array<VertexId, 2>>(neighbours.values.size());
        for_each(topology.vertices(), [&](VertexId vertex) {
            for (const VertexId other : neighbours[vertex]) {
                const bool leads = topology.vertex_number[vertex] < topology.vertex_number[other];
                edges.ends[edge_between(vertex, other)] = {leads ? vertex : other, leads ? other : vertex};
            }
        });

        edges.face_to_edges = Ragged<FaceId, EdgeId>(topology.face_to_vertices.rows);
        for_each(topology.faces(), [&](FaceId face) {
            for_each_side(topology.face_to_vertices[face], [&](std::size_t side, VertexId earlier, VertexId later) {
                edges.face_to_edges[face][side] = edge_between(earlier, later);
            });
        });

        const std::size_t sides = topology.corner_to_slot.values.size();
        edges.cell_to_edges =
            distinct_rows<EdgeId>(topology.cells(), sides / 2, [&](CellId cell, std::vector<EdgeId>& list) {
                for (const FaceId face : topology.cell_to_faces[cell]) {
                    list.insert(list.end(), edges.face_to_edges[face].begin(), edges.face_to_edges[face].end());
                }
            });
        if (rank_count() > 1) {
            edges.sharing = find_shared_edges(topology, edges);
        }
    }
};

} // namespace

POLYVEM_STAGE("edges", "reference", ReferenceEdges, "Each vertex lists its later neighbours");

} // namespace polyvem

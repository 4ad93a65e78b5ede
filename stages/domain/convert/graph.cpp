#include "stages/domain/convert/graph.hpp"

#include "framework/support/error.hpp"
#include "stages/numerics/spaces/disjoint_sets.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace polyvem::conversion {
namespace {

/// A face weighs by its share of the surface of its cells, so that flat cells are stacked into round ones. A barrier
/// weighs nothing.
Column<FaceId, std::uint8_t> weights_of_faces(const Source& source, const Column<FaceId, double>& area) {
    constexpr double weight_of_whole_surface = 24;
    const Topology& topology = source.topology;
    Column<CellId, double> surface(topology.cells().size(), 0);
    for_each(topology.cells(), [&](CellId cell) {
        for (const FaceId face : topology.cell_to_faces[cell]) {
            surface[cell] += area[face];
        }
    });
    Column<FaceId, std::uint8_t> weight(area.size(), 0);
    for_each(topology.faces(), [&](FaceId face) {
        if (!source.is_barrier(face)) {
            const double share = 2 * area[face] / (surface[topology.owner[face]] + surface[topology.neighbour[face]]);
            weight[face] = static_cast<std::uint8_t>(std::ceil(weight_of_whole_surface * share));
        }
    });
    return weight;
}

} // namespace

WeightedGraph graph_of_cells(const Source& source, const Column<FaceId, double>& area) {
    using Index = WeightedGraph::Index;
    const Topology& topology = source.topology;
    const Column<FaceId, std::uint8_t> weight = weights_of_faces(source, area);
    if (!std::in_range<Index>(reduce(weight.ids(), std::int64_t{0}, [&](FaceId face) { return 2 * weight[face]; }))) {
        throw InputError(Location{topology.source},
                         fmt::format("{} cells are too many for METIS", topology.cells().size()));
    }
    WeightedGraph graph(topology.cells().size(), topology.cell_to_faces.values.size());
    for (const CellId cell : topology.cells()) {
        for (const FaceId face : topology.cell_to_faces[cell]) {
            if (weight[face] == 0) {
                continue;
            }
            const auto other = static_cast<Index>(source.across(cell, face).value);
            Index link = graph.starts[cell.index()];
            while (link < graph.links && graph.neighbours[link] != other) {
                ++link;
            }
            if (link < graph.links) {
                graph.weights[link] += weight[face];
            } else {
                graph.add_link(other, weight[face]);
            }
        }
        graph.end_node(1);
    }
    return graph;
}

Parts connected_pieces(const WeightedGraph& graph) {
    using Index = WeightedGraph::Index;
    spaces::DisjointSets sets(graph.nodes);
    for (Index node = 0; node < graph.nodes; ++node) {
        for (Index link = graph.starts[node]; link < graph.starts[node + 1]; ++link) {
            if (graph.neighbours[link] < node) {
                sets.join(node, graph.neighbours[link]);
            }
        }
    }
    Parts pieces{0, Array<std::uint32_t>(graph.nodes)};
    for (std::uint32_t node = 0; node < pieces.of_node.size(); ++node) {
        const std::uint32_t root = sets.root(node);
        pieces.of_node[node] = root == node ? pieces.count++ : pieces.of_node[root];
    }
    return pieces;
}

WeightedGraph subgraph(const WeightedGraph& graph, std::span<const std::uint32_t> nodes,
                       std::span<WeightedGraph::Index> place) {
    using Index = WeightedGraph::Index;
    std::size_t most_links = 0;
    for (Index next = 0; const std::uint32_t node : nodes) {
        place[node] = next++;
        most_links += graph.starts[node + 1] - graph.starts[node];
    }
    WeightedGraph some(nodes.size(), most_links);
    for (const std::uint32_t node : nodes) {
        for (Index link = graph.starts[node]; link < graph.starts[node + 1]; ++link) {
            if (const Index other = place[graph.neighbours[link]]; other >= 0) {
                some.add_link(other, graph.weights[link]);
            }
        }
        some.end_node(graph.cells_in[node]);
    }
    for (const std::uint32_t node : nodes) {
        place[node] = -1;
    }
    return some;
}

PairedGraph pair_up(const WeightedGraph& fine) {
    using Index = WeightedGraph::Index;
    Array<Index> node_of(fine.nodes, -1);
    Array<std::array<Index, 2>> pairs(fine.nodes); // A node that is left over is its own partner.
    Index count = 0;
    for (Index node = 0; node < fine.nodes; ++node) {
        if (node_of[node] >= 0) {
            continue;
        }
        Index partner = node;
        Index heaviest = 0;
        Index heaviest_of_all = 0;
        for (Index link = fine.starts[node]; link < fine.starts[node + 1]; ++link) {
            const Index weight = node_of[fine.neighbours[link]] < 0 ? fine.weights[link] : 0;
            partner = weight > heaviest ? fine.neighbours[link] : partner;
            heaviest = std::max(heaviest, weight);
            heaviest_of_all = std::max(heaviest_of_all, fine.weights[link]);
        }
        if (2 * heaviest < heaviest_of_all) { // Flat cells would be joined at their rims.
            partner = node;
        }
        node_of[node] = node_of[partner] = count;
        pairs[count++] = {node, partner};
    }

    WeightedGraph graph(count, fine.links);
    Array<Index> last_link_to(count, -1);
    const auto add_links_of = [&](Index node) {
        for (Index link = fine.starts[node]; link < fine.starts[node + 1]; ++link) {
            const Index other = node_of[fine.neighbours[link]];
            if (last_link_to[other] >= graph.starts[graph.nodes]) {
                graph.weights[last_link_to[other]] += fine.weights[link];
            } else if (other != graph.nodes) {
                last_link_to[other] = graph.links;
                graph.add_link(other, fine.weights[link]);
            }
        }
        return fine.cells_in[node];
    };
    for (const auto& [node, partner] : std::span(pairs).first(count)) {
        const Index cells = add_links_of(node);
        graph.end_node(partner == node ? cells : cells + add_links_of(partner));
    }
    return {std::move(graph), std::move(node_of)};
}

} // namespace polyvem::conversion

#pragma once

#include "stages/domain/convert/source.hpp"

#include <cstdint>
#include <span>

namespace polyvem::conversion {

/// Nodes that stand for one or more cells, and the weighted links between them, laid out as METIS takes them.
struct WeightedGraph {
    using Index = std::int32_t;

    /// Empty, with room for so many nodes and links. A link counts at both its ends.
    WeightedGraph(std::size_t most_nodes, std::size_t most_links)
        : cells_in(most_nodes), starts(most_nodes + 1), neighbours(most_links), weights(most_links) {
        starts[0] = 0;
    }

    void add_link(Index neighbour, Index weight) {
        neighbours[links] = neighbour;
        weights[links++] = weight;
    }
    /// Makes a node of the links that were added since the last one.
    void end_node(Index its_cells) {
        cells += its_cells;
        cells_in[nodes] = its_cells;
        starts[++nodes] = links;
    }

    Index nodes = 0;
    Index links = 0;
    Index cells = 0;
    Array<Index> cells_in; ///< By node.
    Array<Index> starts;   ///< Of each node's links, and one more.
    Array<Index> neighbours;
    Array<Index> weights; ///< Beside `neighbours`.
};

/// Puts each node of a graph into one of `count` parts.
struct Parts {
    std::size_t count = 0;
    Array<std::uint32_t> of_node;
};

/// A node for each cell, and links through the faces that are no barriers.
WeightedGraph graph_of_cells(const Source& source, const Column<FaceId, double>& area);

Parts connected_pieces(const WeightedGraph& graph);

/// The graph of some nodes. `place` is scratch: -1 for each node, before and after.
WeightedGraph subgraph(const WeightedGraph& graph, std::span<const std::uint32_t> nodes,
                       std::span<WeightedGraph::Index> place);

/// A graph in which most nodes are two nodes of a finer one.
struct PairedGraph {
    WeightedGraph graph;
    Array<WeightedGraph::Index> node_of; ///< For each node of the finer graph.
};

/// Each node in turn takes the free neighbour to which it has the heaviest link, unless that is one of its light ones.
PairedGraph pair_up(const WeightedGraph& fine);

} // namespace polyvem::conversion

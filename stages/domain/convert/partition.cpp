#include "stages/domain/convert/partition.hpp"

#include "framework/parallel/grouping.hpp"
#include "framework/support/error.hpp"
#include "stages/domain/convert/smoothing.hpp"

#include <fmt/core.h>
#include <metis.h>

#include <array>
#include <numeric>
#include <string_view>

namespace polyvem::conversion {
namespace {

/// Puts the parts of all pieces together.
Parts cut_each_piece(WeightedGraph& graph, const Parts& pieces, FunctionRef<Parts(WeightedGraph&)> cut) {
    if (pieces.count == 1) {
        return cut(graph);
    }
    const Groups groups = group_by_key(pieces.of_node, pieces.count);
    Array<WeightedGraph::Index> place(graph.nodes, -1);
    Parts parts{0, Array<std::uint32_t>(graph.nodes)};
    for (std::size_t piece = 0; piece < pieces.count; ++piece) {
        const std::span nodes(groups.items.data() + groups.offsets[piece],
                              groups.items.data() + groups.offsets[piece + 1]);
        WeightedGraph some = subgraph(graph, nodes, place);
        const Parts its_parts = cut(some);
        for (std::size_t item = 0; item < nodes.size(); ++item) {
            parts.of_node[nodes[item]] = parts.count + its_parts.of_node[item];
        }
        parts.count += its_parts.count;
    }
    return parts;
}

struct Partitioner {
    std::string_view source; ///< For messages.
    /// METIS bisects, so its work for each node grows with the number of parts. Many parts are therefore made in steps:
    /// first chunks, and then so many parts of each.
    std::size_t parts_in_chunk;
    idx_t passes; ///< The most in which METIS improves a bisection.

    /// METIS gets a graph whose nodes were paired so many times. Smoothing makes up for the pairs that it cannot part.
    Parts cut(WeightedGraph& graph, std::size_t count, int pairings) const {
        if (count <= 1) {
            return {1, Array<std::uint32_t>(graph.nodes, 0)};
        }
        Parts parts;
        if (pairings > 0) {
            parts = cut_in_pairs(graph, count, pairings);
        } else if (count > 2 * parts_in_chunk) {
            parts = cut_in_chunks(graph, count);
        } else {
            parts = cut_with_metis(graph, count);
        }
        smooth_parts(graph, parts);
        return parts;
    }

    Parts cut_in_pairs(const WeightedGraph& graph, std::size_t count, int pairings) const {
        PairedGraph paired = pair_up(graph);
        const Parts coarse = cut(paired.graph, count, pairings - 1);
        Parts parts{coarse.count, Array<std::uint32_t>(graph.nodes)};
        for_each_index(graph.nodes,
                       [&](std::size_t node) { parts.of_node[node] = coarse.of_node[paired.node_of[node]]; });
        return parts;
    }

    Parts cut_in_chunks(WeightedGraph& graph, std::size_t count) const {
        constexpr int pairings = 3; // A chunk has over 8 parts, so it keeps more nodes than a part has.
        const Parts chunks = cut(graph, block_count(count, parts_in_chunk), pairings);
        std::size_t cells_so_far = 0;
        return cut_each_piece(graph, chunks, [&](WeightedGraph& chunk) {
            const std::size_t parts_before = cells_so_far * count / graph.cells;
            cells_so_far += chunk.cells;
            return cut(chunk, cells_so_far * count / graph.cells - parts_before, 0);
        });
    }

    /// One call at a time: METIS draws from the one random generator of the process, which it seeds anew.
    Parts cut_with_metis(WeightedGraph& graph, std::size_t count) const {
        std::array<idx_t, METIS_NOPTIONS> options{};
        METIS_SetDefaultOptions(options.data());
        options[METIS_OPTION_UFACTOR] = 50; // Sizes may differ by 5%, which buys rounder parts.
        options[METIS_OPTION_NITER] = passes;
        Parts parts{count, Array<std::uint32_t>(graph.nodes)};
        auto wanted = static_cast<idx_t>(count);
        idx_t constraints = 1;
        idx_t weight_of_cut = 0;
        if (METIS_PartGraphRecursive(&graph.nodes, &constraints, graph.starts.data(), graph.neighbours.data(),
                                     graph.cells_in.data(), nullptr, graph.weights.data(), &wanted, nullptr, nullptr,
                                     options.data(), &weight_of_cut,
                                     reinterpret_cast<idx_t*>(parts.of_node.data())) != METIS_OK) {
            throw RunError(fmt::format("{}: METIS could not cut {} cells into {} parts", source, graph.cells, count));
        }
        return parts;
    }
};

/// METIS spends about as long on a small part as on a large one, and needs about two nodes for each, or it may be left
/// with nothing to bisect.
Parts cut_connected_cells(std::string_view source, WeightedGraph& graph, std::size_t count) {
    const std::size_t cells_in_part = graph.cells / count;
    if (count == 1 || cells_in_part >= 20) { // Pairs and single passes would make such parts less round.
        return Partitioner{.source = source, .parts_in_chunk = 128, .passes = 10}.cut(graph, count, 0);
    }
    if (cells_in_part >= 4) {
        const int pairings = cells_in_part >= 7 ? 2 : 1;
        return Partitioner{.source = source, .parts_in_chunk = 16, .passes = 1}.cut(graph, count, pairings);
    }
    // Smaller parts are made by merging alone.
    Parts single{static_cast<std::size_t>(graph.nodes), Array<std::uint32_t>(graph.nodes)};
    std::iota(single.of_node.begin(), single.of_node.end(), 0);
    return single;
}

} // namespace

Parts partition_cells(const Source& source, const Column<FaceId, double>& area, std::size_t count) {
    WeightedGraph graph = graph_of_cells(source, area);
    // Shares are rounded up, since parts are easier to merge than to split.
    return cut_each_piece(graph, connected_pieces(graph), [&](WeightedGraph& piece) {
        return cut_connected_cells(source.topology.source, piece, block_count(piece.cells * count, graph.cells));
    });
}

} // namespace polyvem::conversion

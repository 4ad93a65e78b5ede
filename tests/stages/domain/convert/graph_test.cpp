#include "stages/domain/convert/graph.hpp"
#include "stages/domain/convert/smoothing.hpp"

#include <doctest/doctest.h>

#include <set>
#include <vector>

namespace polyvem::conversion {
namespace {

/// Cells in a row, with these weights between them. 0 is no link.
WeightedGraph row_with_links(const std::vector<int>& weights) {
    const auto last = static_cast<int>(weights.size());
    WeightedGraph graph(last + 1, 2 * weights.size());
    for (int node = 0; node <= last; ++node) {
        if (node > 0 && weights[node - 1] > 0) {
            graph.add_link(node - 1, weights[node - 1]);
        }
        if (node < last && weights[node] > 0) {
            graph.add_link(node + 1, weights[node]);
        }
        graph.end_node(1);
    }
    return graph;
}

template <class T>
std::vector<int> first_numbers(const Array<T>& values, int count) {
    return {values.begin(), values.begin() + count};
}

std::vector<int> smoothed_row(const std::vector<int>& weights, std::size_t count,
                              const std::vector<std::uint32_t>& part_of) {
    const WeightedGraph graph = row_with_links(weights);
    Parts parts{count, Array<std::uint32_t>::copy_of(part_of)};
    smooth_parts(graph, parts);
    return first_numbers(parts.of_node, graph.nodes);
}

TEST_CASE("the pieces of a graph end where links are missing") {
    const Parts pieces = connected_pieces(row_with_links({1, 1, 0, 0, 1}));
    CHECK(pieces.count == 3);
    CHECK(first_numbers(pieces.of_node, 6) == std::vector{0, 0, 0, 1, 2, 2});
}

TEST_CASE("pairs keep the cells and the links between them, and no node pairs along a light link") {
    const PairedGraph paired = pair_up(row_with_links({9, 8, 3, 7}));
    CHECK(first_numbers(paired.node_of, 5) == std::vector{0, 0, 1, 2, 2});
    CHECK(first_numbers(paired.graph.cells_in, paired.graph.nodes) == std::vector{2, 1, 2});
    CHECK(first_numbers(paired.graph.neighbours, paired.graph.links) == std::vector{1, 0, 2, 1});
    CHECK(first_numbers(paired.graph.weights, paired.graph.links) == std::vector{8, 8, 3, 3});
}

TEST_CASE("smoothing moves a border to a lighter link, or else evens out the sizes") {
    CHECK(smoothed_row({9, 9, 9, 1, 9}, 2, {0, 0, 0, 1, 1, 1}) == std::vector{0, 0, 0, 0, 1, 1});
    CHECK(smoothed_row({9, 9, 9, 9, 9}, 2, {0, 0, 1, 1, 1, 1}) == std::vector{0, 0, 0, 1, 1, 1});
}

TEST_CASE("no part is empty after smoothing") {
    const std::vector<int> parts = smoothed_row({24, 24, 24, 24}, 4, {1, 1, 1, 1, 1});
    CHECK(std::set(parts.begin(), parts.end()).size() == 4);
}

} // namespace
} // namespace polyvem::conversion

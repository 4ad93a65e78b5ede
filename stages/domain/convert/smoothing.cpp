#include "stages/domain/convert/smoothing.hpp"

#include <utility>
#include <vector>

namespace polyvem::conversion {
namespace {

class PartSmoother {
public:
    using Index = WeightedGraph::Index;

    PartSmoother(const WeightedGraph& graph, Parts& parts)
        : graph_(graph),
          part_of_(parts.of_node),
          mean_cells_(graph.cells / static_cast<double>(parts.count)),
          cells_in_(parts.count, 0),
          weight_to_(parts.count, 0) {
        for (Index node = 0; node < graph.nodes; ++node) {
            cells_in_[part_of_[node]] += graph.cells_in[node];
        }
    }

    void fill_empty_parts() {
        Index node = 0;
        for (std::uint32_t part = 0; part < cells_in_.size(); ++part) {
            for (; cells_in_[part] == 0 && node < graph_.nodes; ++node) {
                if (cells_in_[part_of_[node]] > mean_cells_ && !is_alone(node)) {
                    move(node, part);
                }
            }
        }
    }

    void sweep() {
        for (Index node = 0; node < graph_.nodes; ++node) {
            if (const std::uint32_t part = best_part_for(node); part != part_of_[node] && !is_alone(node)) {
                move(node, part);
            }
        }
    }

private:
    /// In weights of links, of which a cell has about 24. More makes the parts more even, and less round.
    static constexpr double pressure = 6;

    bool is_alone(Index node) const { return cells_in_[part_of_[node]] == graph_.cells_in[node]; }

    void move(Index node, std::uint32_t part) {
        cells_in_[std::exchange(part_of_[node], part)] -= graph_.cells_in[node];
        cells_in_[part] += graph_.cells_in[node];
    }

    /// Links to a part draw the node there, and the cells that the part has already push it away.
    std::uint32_t best_part_for(Index node) {
        const Index first = graph_.starts[node];
        const Index last = graph_.starts[node + 1];
        for (Index link = first; link < last; ++link) {
            weight_to_[part_of_[graph_.neighbours[link]]] += graph_.weights[link];
        }
        const double push = pressure * graph_.cells_in[node] / mean_cells_;
        std::uint32_t best = part_of_[node];
        double best_merit = weight_to_[best] - push * (cells_in_[best] - graph_.cells_in[node]);
        for (Index link = first; link < last; ++link) {
            const std::uint32_t part = part_of_[graph_.neighbours[link]];
            const double merit = std::exchange(weight_to_[part], 0) - push * cells_in_[part];
            if (merit > best_merit) {
                best = part;
                best_merit = merit;
            }
        }
        return best;
    }

    const WeightedGraph& graph_;
    std::span<std::uint32_t> part_of_;
    double mean_cells_;
    std::vector<Index> cells_in_;
    std::vector<Index> weight_to_; ///< From one node; 0 between nodes.
};

} // namespace

void smooth_parts(const WeightedGraph& graph, Parts& parts) {
    PartSmoother smoother(graph, parts);
    smoother.fill_empty_parts();
    smoother.sweep();
}

} // namespace polyvem::conversion

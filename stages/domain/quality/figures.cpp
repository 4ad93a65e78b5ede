#include "stages/domain/quality/figures.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

namespace polyvem::quality_stage {
namespace {

constexpr std::size_t worst_count = 5;
constexpr std::array<float, 6> decades{1e-6F, 1e-5F, 1e-4F, 1e-3F, 1e-2F, 1e-1F};

/// The worst cells, worst first and in ties by their numbers, and how many cells reach each decade.
struct Tally {
    std::vector<std::pair<float, std::int64_t>> worst; ///< A key that is least for the worst, and the user's number.
    std::array<std::size_t, decades.size()> reaching{};

    void consider(const std::pair<float, std::int64_t>& cell) {
        if (worst.size() < worst_count || cell < worst.back()) {
            worst.insert(std::upper_bound(worst.begin(), worst.end(), cell), cell);
            worst.resize(std::min(worst.size(), worst_count));
        }
    }

    friend Tally operator+(Tally sum, const Tally& other) {
        for (const auto& cell : other.worst) {
            sum.consider(cell);
        }
        for (std::size_t i = 0; i < decades.size(); ++i) {
            sum.reaching[i] += other.reaching[i];
        }
        return sum;
    }
};

/// Collective.
Tally of_all_ranks(const Tally& own) {
    Tally all{.reaching = own.reaching};
    each_over_ranks<std::size_t>(all.reaching);
    struct Listed {
        float key;
        std::int64_t number;
    };
    std::vector<Listed> listed;
    listed.reserve(own.worst.size());
    for (const auto& [key, number] : own.worst) {
        listed.push_back({key, number});
    }
    for (const std::vector<Listed>& of_rank : all_to_all(std::vector(rank_count(), listed))) {
        for (const auto& [key, number] : of_rank) {
            all.consider({key, number});
        }
    }
    return all;
}

/// `sign` is 1 where small values are bad. Where large ones are it is -1, and a cell with 0 is not listed.
template <class T>
Tally tally(const Topology& topology, const Column<CellId, T>& values, float sign) {
    return reduce_blocks(values.size(), 8 * default_block, Tally{}, [&](std::size_t first, std::size_t last) {
        Tally part;
        for (std::size_t i = 0; i < decades.size(); ++i) {
            std::uint32_t count = 0;
            for (const T value : std::span(values.data() + first, last - first)) {
                count += static_cast<float>(value) >= decades[i] ? 1 : 0;
            }
            part.reaching[i] = count;
        }
        for (const CellId cell : IdRange<CellId>(first, last)) {
            if (sign > 0 || values[cell] != T{}) {
                part.consider({sign * static_cast<float>(values[cell]), topology.cell_number[cell]});
            }
        }
        return part;
    });
}

/// Without the digits that widening to double would make up.
Node short_number(float value) {
    const std::string text = fmt::format("{}", value);
    double number = 0;
    std::from_chars(text.data(), text.data() + text.size(), number);
    return number;
}

Node describe_measure(const Topology& topology, const Column<CellId, float>& values, float sign) {
    const Tally found = of_all_ranks(tally(topology, values, sign));
    Node worst = Node::list();
    for (const auto& [key, number] : found.worst) {
        worst.push_back(Node::map({{"cell", number}, {"value", short_number(sign * key)}}));
    }
    Node histogram = Node::list();
    std::size_t left = topology.cells_of_all_ranks();
    for (const std::size_t reaching : found.reaching) {
        histogram.push_back(std::exchange(left, reaching) - reaching);
    }
    histogram.push_back(left);
    return Node::map({{"value", short_number(found.worst.empty() ? 0 : sign * found.worst[0].first)},
                      {"worst", worst},
                      {"histogram", histogram}});
}

Node describe_non_convex(const Topology& topology, const Quality& quality) {
    const Tally found = of_all_ranks(tally(topology, quality.non_convex, -1));
    Node first = Node::list();
    for (const auto& [key, number] : found.worst) {
        first.push_back(number);
    }
    return Node::map({{"cells", found.reaching[0]}, {"first", first}});
}

Node describe_repairs(const Repairs& repairs) {
    return Node::map({{"turned_faces", repairs.turned_faces},
                      {"unused_vertices", repairs.unused_vertices},
                      {"collapsed_cells", repairs.collapsed_cells},
                      {"welded_vertices", repairs.welded_vertices},
                      {"hanging_vertices", repairs.hanging_vertices},
                      {"subdivided_faces", repairs.subdivided_faces},
                      {"flat_cells", repairs.flat_cells},
                      {"cut_faces", repairs.cut_faces},
                      {"added_vertices", repairs.added_vertices},
                      {"warped_faces", repairs.warped_faces},
                      {"parted_vertices", repairs.parted_vertices},
                      {"renumbered", repairs.renumbered}});
}

template <class EntityId>
Node describe_label_list(const std::vector<Label<EntityId>>& labels, const char* counted_as) {
    Node list = Node::list();
    for (const Label<EntityId>& label : labels) {
        list.push_back(Node::map({{"name", label.name},
                                  {"number", label.number ? Node(*label.number) : Node()},
                                  {counted_as, over_ranks(label.members.size())}}));
    }
    return list;
}

} // namespace

Node describe_quality(const Topology& topology, const Quality& quality) {
    Node edges = Node::list();
    for (const float decade : decades) {
        edges.push_back(short_number(decade));
    }
    return Node::map({{"smallest_edge", describe_measure(topology, quality.smallest_edge, 1)},
                      {"smallest_face", describe_measure(topology, quality.smallest_face, 1)},
                      {"warp", describe_measure(topology, quality.warp, -1)},
                      {"histogram_edges", edges},
                      {"non_convex", describe_non_convex(topology, quality)},
                      {"overlapping_faces", topology.repairs.overlapping_faces},
                      {"overlapping_cells", topology.repairs.overlapping_cells},
                      {"repairs", describe_repairs(topology.repairs)}});
}

Node describe_labels(const Topology& topology, const Labels& labels) {
    Node boundaries = describe_label_list(labels.boundaries, "faces");
    for (std::size_t index = 0; index < labels.interfaces.size(); ++index) {
        std::size_t sides = 0; // Unlike faces, no two ranks have the same.
        for (const FaceId face : labels.interfaces[index].members) {
            sides += topology.neighbour[face] == CellId::none() ? 1 : 2;
        }
        boundaries.children()[index].at("inner_faces") = over_ranks(sides) / 2;
    }
    return Node::map({{"boundaries", boundaries}, {"regions", describe_label_list(labels.regions, "cells")}});
}

} // namespace polyvem::quality_stage

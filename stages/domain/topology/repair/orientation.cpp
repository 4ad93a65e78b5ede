#include "stages/domain/topology/repair/orientation.hpp"

#include "framework/parallel/grouping.hpp"
#include "stages/domain/topology/repair/flat_cells.hpp"

#include <fmt/core.h>

#include <array>
#include <bit>

namespace polyvem::topology_stage {
namespace {

/// The surface of one element after another: which sides meet at each edge, and whether they agree there.
class Shell {
public:
    struct Edge {
        PointId from;
        PointId to;
        std::uint32_t side; ///< Counted within the element.
        std::uint32_t uses;
    };

    explicit Shell(const Mesh& mesh) : mesh_(mesh) {}

    void trace(ElementId element) {
        element_ = element;
        sides_ = sides_of(mesh_, element);
        twisted_ = false;
        edges_.clear();
        if (is_plainly_sound()) {
            links_.assign(sides_.size(), {0, false});
            return;
        }
        table_.assign(std::bit_ceil(2 * corners_of(mesh_, element).size()), unused);
        links_.resize(sides_.size());
        for (std::uint32_t side = 0; side < links_.size(); ++side) {
            links_[side] = {side, false};
            for_each_edge(loop(side), [&](PointId from, PointId to) { add({from, to, side, 1}); });
        }
    }

    /// The first edge that not exactly two sides have; null if there is none.
    const Edge* odd_edge() const {
        const auto found = std::find_if(edges_.begin(), edges_.end(), [](const Edge& edge) { return edge.uses != 2; });
        return found == edges_.end() ? nullptr : &*found;
    }

    /// Whether the surface is closed, though it may touch itself along edges.
    bool has_only_even_edges() const {
        return std::all_of(edges_.begin(), edges_.end(), [](const Edge& edge) { return edge.uses % 2 == 0; });
    }

    /// Lists the sides of a closed element that point inward. Returns false, and none, if it is flat.
    bool find_inward_sides(std::vector<SideId>& inward) {
        const Measures measures = measure();
        inward.clear();
        if (is_flat(mesh_, element_, measures.volume, measures.shadows)) {
            return false;
        }
        for (std::uint32_t side = 0; side < links_.size(); ++side) {
            const Link link = resolve(side);
            if (link.side != 0) {
                refuse(mesh_, element_, "is not one solid: its faces form separate surfaces");
            }
            if (link.turned == (measures.volume > 0)) {
                inward.emplace_back(sides_.first() + side);
            }
        }
        if (twisted_) {
            refuse(mesh_, element_, "is twisted: its faces cannot all be turned outward");
        }
        return true;
    }

private:
    static constexpr std::uint32_t unused = ~std::uint32_t{0};
    static constexpr int hash_bits = 16;

    /// A union-find forest of sides, in which each knows whether it is turned against its parent.
    struct Link {
        std::uint32_t side;
        bool turned;
    };

    /// The edge that ends at a corner.
    struct Corner {
        std::uint64_t ends;
        std::uint32_t side;
    };

    struct Measures {
        double volume; ///< With the sides turned to agree with the first.
        Vec3 shadows;  ///< The sum of the sides' areas, seen along each axis.
    };

    Loop loop(std::uint32_t side) const { return mesh_.side_to_points[SideId(sides_.first() + side)]; }

    /// Whether each edge is there once in each direction, and all sides hang together. Nearly every element is so, and
    /// this shows it with hardly a branch. It says no also where two edges happen to have the same hash.
    bool is_plainly_sound() {
        constexpr std::size_t most_sides = 64;
        const std::size_t count = corners_of(mesh_, element_).size();
        if (sides_.size() > most_sides || count > corners_.size()) {
            return false;
        }
        std::uint8_t* const places = places_.data();
        const auto place_of = [places](std::uint64_t ends) -> std::uint8_t& {
            return places[(ends * 0x9e3779b97f4a7c15U) >> (64 - hash_bits)];
        };
        std::size_t next = 0;
        for (std::uint32_t side = 0; side < sides_.size(); ++side) {
            for_each_edge(loop(side), [&](PointId from, PointId to) {
                corners_[next++] = {std::uint64_t{from.value} << 32U | to.value, side};
            });
        }
        for (std::size_t i = 0; i < count; ++i) {
            place_of(corners_[i].ends) = static_cast<std::uint8_t>(i);
        }
        std::array<std::uint64_t, most_sides> neighbours{};
        std::uint64_t faults = 0;
        for (std::size_t i = 0; i < count; ++i) {
            const std::uint64_t back = std::rotl(corners_[i].ends, 32);
            const std::size_t other = place_of(back);
            faults |= (place_of(corners_[i].ends) ^ i) | (corners_[other].ends ^ back) | (other < count ? 0U : 1U);
            neighbours[corners_[i].side] |= std::uint64_t{1} << corners_[other].side;
        }
        std::uint64_t reached = 1;
        for (std::uint64_t done = 0; done != reached;) {
            const int side = std::countr_zero(reached & ~done);
            done |= std::uint64_t{1} << side;
            reached |= neighbours[side];
        }
        return faults == 0 && static_cast<std::size_t>(std::popcount(reached)) == sides_.size();
    }

    void add(const Edge& edge) {
        const std::size_t mask = table_.size() - 1;
        const std::uint64_t key = std::uint64_t{edge.from.value} * edge.to.value + edge.from.value + edge.to.value;
        std::size_t at = ((key * 0x9e3779b97f4a7c15U) >> 32) & mask;
        for (; table_[at] != unused; at = (at + 1) & mask) {
            Edge& known = edges_[table_[at]];
            const bool same_way = known.from == edge.from && known.to == edge.to;
            if (same_way || (known.from == edge.to && known.to == edge.from)) {
                ++known.uses;
                link(known.side, edge.side, same_way);
                return;
            }
        }
        table_[at] = static_cast<std::uint32_t>(edges_.size());
        edges_.push_back(edge);
    }

    Link resolve(std::uint32_t side) {
        Link root = links_[side];
        while (links_[root.side].side != root.side) {
            root = {links_[root.side].side, root.turned != links_[root.side].turned};
        }
        return links_[side] = root;
    }

    void link(std::uint32_t a, std::uint32_t b, bool disagree) {
        const Link first = resolve(a);
        const Link second = resolve(b);
        const bool turned = (first.turned != second.turned) != disagree;
        if (first.side == second.side) {
            twisted_ = twisted_ || turned;
        } else {
            links_[std::max(first.side, second.side)] = {std::min(first.side, second.side), turned};
        }
    }

    Measures measure() {
        const Vec3 origin = mesh_.points[loop(0)[0]];
        Measures sum{};
        for (std::uint32_t side = 0; side < links_.size(); ++side) {
            const Cone cone = cone_over(mesh_, SideId(sides_.first() + side), origin);
            sum.volume += resolve(side).turned ? -cone.volume : cone.volume;
            sum.shadows += Vec3{std::abs(cone.base.x), std::abs(cone.base.y), std::abs(cone.base.z)};
        }
        return sum;
    }

    const Mesh& mesh_;
    ElementId element_{};
    IdRange<SideId> sides_{0};
    std::vector<Edge> edges_;
    std::vector<std::uint32_t> table_; ///< Positions in `edges_`, by a hash of their ends.
    std::vector<Link> links_;
    bool twisted_ = false;
    std::array<Corner, 256> corners_{};
    std::vector<std::uint8_t> places_ = std::vector<std::uint8_t>(1 << hash_bits); ///< In `corners_`; never cleared.
};

} // namespace

Orientation orient_sides(Mesh& mesh) {
    enum class State : std::uint8_t { sound, open, flat };
    Column<ElementId, State> states(mesh.element_to_sides.size());
    const auto orient_block = [&](std::size_t first, std::size_t last) {
        Shell shell(mesh);
        std::vector<SideId> inward;
        std::size_t turned = 0;
        for (const ElementId element : IdRange<ElementId>(first, last)) {
            shell.trace(element);
            if (shell.odd_edge() != nullptr) {
                const bool is_folded = shell.has_only_even_edges() && lies_on_itself(mesh, element, 0);
                states[element] = is_folded ? State::flat : State::open;
                continue;
            }
            states[element] = shell.find_inward_sides(inward) ? State::sound : State::flat;
            for (const SideId side : inward) {
                std::reverse(mesh.side_to_points[side].begin(), mesh.side_to_points[side].end());
            }
            turned += inward.size();
        }
        return turned;
    };
    const std::size_t turned = reduce_blocks(states.size(), default_block, std::size_t{0}, orient_block);
    const auto those = [&](State state) {
        return select(states.ids(), [&](ElementId element) { return states[element] == state; });
    };
    return {turned, those(State::open), those(State::flat)};
}

Array<ElementId> find_open_elements(const Mesh& mesh) {
    Column<ElementId, bool> is_open(mesh.element_to_sides.size());
    for_each_block(is_open.ids(), [&](IdRange<ElementId> elements) {
        Shell shell(mesh);
        for (const ElementId element : elements) {
            shell.trace(element);
            is_open[element] = shell.odd_edge() != nullptr;
        }
    });
    return select(is_open.ids(), [&](ElementId element) { return is_open[element]; });
}

void refuse_open(const Mesh& mesh, ElementId element) {
    Shell shell(mesh);
    shell.trace(element);
    const Shell::Edge& edge = *shell.odd_edge();
    const std::string ends =
        fmt::format("the edge from point {} to point {}", user_number(mesh, edge.from), user_number(mesh, edge.to));
    if (edge.uses == 1) {
        refuse(mesh, element, fmt::format("is not closed: a face is missing at {}", ends));
    }
    refuse(mesh, element, fmt::format("is pinched or repeats a face: {} of its faces meet at {}", edge.uses, ends));
}

} // namespace polyvem::topology_stage

#pragma once

#include "framework/world/ragged.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>
#include <utility>
#include <vector>

namespace polyvem {

/// For each colour its blocks, such that no two of them are neighbours.
std::vector<std::vector<std::uint32_t>> colour_blocks(const std::vector<std::vector<std::uint32_t>>& neighbours);

/// A parallel loop in which entities may add to targets that they share, as cells do to their unknowns. Blocks of one
/// colour share no target, and colours take turns. So each target gets its terms in one fixed order, with no atomics.
template <class EntityId>
class BlockColouring {
public:
    static constexpr std::size_t block = 256;

    BlockColouring() = default;

    /// `block_size` is a power of two.
    template <class TargetId>
    BlockColouring(const Ragged<EntityId, TargetId>& entity_to_targets,
                   const Ragged<TargetId, EntityId>& target_to_entities, std::size_t block_size = block)
        : count_(entity_to_targets.size()), block_size_(block_size) {
        std::vector<std::vector<std::uint32_t>> earlier(block_count(count_, block_size));
        const auto find_earlier_neighbours = [&, bits = std::countr_zero(block_size)](IdRange<EntityId> range) {
            std::vector<std::uint32_t>& found = earlier[range.first() >> bits];
            const Offset last = entity_to_targets.rows.first(EntityId(range.last()));
            // A block lists most of its targets many times, and one look at each is enough.
            std::array<TargetId, 1024> recent{};
            recent.fill(TargetId::none());
            for (Offset item = entity_to_targets.rows.first(EntityId(range.first())); item < last; ++item) {
                const TargetId target = entity_to_targets.values[item];
                if (std::exchange(recent[target.index() % recent.size()], target) == target) {
                    continue;
                }
                // The entities of a target rise, so for most targets the first ends the search.
                for (const EntityId other : target_to_entities[target]) {
                    if (other.index() >= range.first()) {
                        break;
                    }
                    if (std::find(found.rbegin(), found.rend(), other.value >> bits) == found.rend()) {
                        found.push_back(other.value >> bits);
                    }
                }
            }
        };
        polyvem::for_each_block(entity_to_targets.ids(), find_earlier_neighbours, block_size);
        colours_ = colour_blocks(earlier);
    }

    /// Calls `body(range)` for every block.
    template <class Body>
    void for_each_block(const Body& body) const {
        for (const std::vector<std::uint32_t>& blocks : colours_) {
            const auto run = [&](std::size_t index) {
                const std::size_t first = blocks[index] * block_size_;
                body(IdRange<EntityId>(first, std::min(count_, first + block_size_)));
            };
            for_each_index(blocks.size(), run, 1);
        }
    }

    /// The same, and adds up what it returns.
    template <class Body>
    double sum_over_blocks(const Body& body) const {
        std::vector<double> terms(block_count(count_, block_size_));
        for_each_block([&](IdRange<EntityId> range) { terms[range.first() / block_size_] = body(range); });
        return std::accumulate(terms.begin(), terms.end(), 0.0);
    }

private:
    std::size_t count_ = 0;
    std::size_t block_size_ = block;
    std::vector<std::vector<std::uint32_t>> colours_;
};

} // namespace polyvem

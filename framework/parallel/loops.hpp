#pragma once

#include "framework/support/function_ref.hpp"
#include "framework/world/id.hpp"

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

// Work is cut into blocks whose bounds depend on the count alone, and partial results are combined in the order of the
// blocks. So nothing here depends on the number of threads, not even which of several errors is thrown.

namespace polyvem {

inline constexpr std::size_t default_block = 512;

constexpr std::size_t block_count(std::size_t count, std::size_t block) {
    return (count + block - 1) / block;
}

/// Calls `body(first, last)` in parallel for [0, block), [block, 2 block), ... up to `count`. If bodies throw, the
/// exception of the first such block is rethrown.
void for_each_block(std::size_t count, std::size_t block, FunctionRef<void(std::size_t, std::size_t)> body);

/// Calls `body(range)` in parallel. Scratch that is declared in the body is allocated once for a block of entities.
template <class EntityId, class Body>
void for_each_block(IdRange<EntityId> ids, const Body& body, std::size_t block = default_block) {
    for_each_block(ids.size(), block, [&](std::size_t first, std::size_t last) {
        body(IdRange<EntityId>(ids.first() + first, ids.first() + last));
    });
}

/// Calls `body(id)` in parallel.
template <class EntityId, class Body>
void for_each(IdRange<EntityId> ids, const Body& body, std::size_t block = default_block) {
    const auto run_block = [&](IdRange<EntityId> range) {
        for (const EntityId id : range) {
            body(id);
        }
    };
    for_each_block(ids, run_block, block);
}

/// Calls `body(index)` in parallel for 0 <= index < count.
template <class Body>
void for_each_index(std::size_t count, const Body& body, std::size_t block = 8 * default_block) {
    for_each_block(count, block, [&](std::size_t first, std::size_t last) {
        for (std::size_t index = first; index < last; ++index) {
            body(index);
        }
    });
}

/// Combines `of_block(first, last)` over the blocks.
template <class T, class OfBlock, class Combine = std::plus<>>
T reduce_blocks(std::size_t count, std::size_t block, T identity, const OfBlock& of_block, Combine combine = {}) {
    struct Partial { // Not a bare T, for which vector<bool> would share words between threads.
        T value;
    };
    std::vector<Partial> partials(block_count(count, block), Partial{identity});
    for_each_block(count, block,
                   [&](std::size_t first, std::size_t last) { partials[first / block].value = of_block(first, last); });
    for (const Partial& partial : partials) {
        identity = combine(identity, partial.value);
    }
    return identity;
}

/// Combines `value_of(id)` over the ids; by default, sums it.
template <class EntityId, class T, class ValueOf, class Combine = std::plus<>>
T reduce(IdRange<EntityId> ids, T identity, const ValueOf& value_of, Combine combine = {}) {
    const auto of_block = [&](std::size_t first, std::size_t last) {
        T partial = identity;
        for (const EntityId id : IdRange<EntityId>(ids.first() + first, ids.first() + last)) {
            partial = combine(partial, value_of(id));
        }
        return partial;
    };
    return reduce_blocks(ids.size(), 4 * default_block, identity, of_block, combine);
}

/// For `reduce`.
inline constexpr auto larger = [](const auto& a, const auto& b) { return a < b ? b : a; };
inline constexpr auto smaller = [](const auto& a, const auto& b) { return b < a ? b : a; };

/// Replaces each value by the sum of those before it, and returns the sum of all.
Offset exclusive_scan(std::span<Offset> values);

/// Runs `work` with exactly this many threads, even more than there are cores.
void with_threads(int threads, FunctionRef<void()> work);

/// The threads that a loop started here would use.
int thread_count();

} // namespace polyvem

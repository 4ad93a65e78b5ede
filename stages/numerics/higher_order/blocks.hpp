#pragma once

#include "framework/parallel/per_thread.hpp"

namespace polyvem {

/// Above order 1 a face or a cell is so much work that a few make a block.
inline constexpr std::size_t small_block = 32;

/// Calls `body(worker, id)` in parallel, with a worker from `make()` for each thread.
template <class EntityId, class Make, class Body>
void for_each_with(IdRange<EntityId> ids, const Make& make, const Body& body) {
    PerThread<decltype(make())> workers(make);
    const auto run = [&](IdRange<EntityId> block) {
        auto& worker = workers.local();
        for (const EntityId id : block) {
            body(worker, id);
        }
    };
    for_each_block(ids, run, small_block);
}

} // namespace polyvem

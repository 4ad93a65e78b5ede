#pragma once

#include "framework/world/array.hpp"
#include "framework/world/id.hpp"

#include <cstdint>
#include <span>

namespace polyvem {

/// The items with key k are `items[offsets[k]]` up to `items[offsets[k + 1]]`, in rising order.
struct Groups {
    Array<Offset> offsets;
    Array<std::uint32_t> items;
};

/// A stable, parallel counting sort of 0, 1, 2, ... by `keys`, which are below `key_count`. It transposes an adjacency.
Groups group_by_key(std::span<const std::uint32_t> keys, std::size_t key_count);

template <class Kind>
Groups group_by_key(const Array<Id<Kind>>& keys, std::size_t key_count) {
    return group_by_key({reinterpret_cast<const std::uint32_t*>(keys.data()), keys.size()}, key_count);
}

/// The ids for which `is_selected(id)` holds, in rising order. It is called twice for each, in parallel.
template <class EntityId, class Predicate>
Array<EntityId> select(IdRange<EntityId> ids, const Predicate& is_selected) {
    constexpr std::size_t block = 8 * default_block;
    std::vector<Offset> starts(block_count(ids.size(), block));
    const auto start_of = [&](IdRange<EntityId> range) -> Offset& {
        return starts[(range.first() - ids.first()) / block];
    };
    const auto count = [&](IdRange<EntityId> range) {
        Offset selected = 0;
        for (const EntityId id : range) {
            selected += is_selected(id) ? 1 : 0;
        }
        start_of(range) = selected;
    };
    for_each_block(ids, count, block);
    Array<EntityId> selection(exclusive_scan(starts));
    const auto fill = [&](IdRange<EntityId> range) {
        Offset next = start_of(range);
        for (const EntityId id : range) {
            if (is_selected(id)) {
                selection[next++] = id;
            }
        }
    };
    for_each_block(ids, fill, block);
    return selection;
}

} // namespace polyvem

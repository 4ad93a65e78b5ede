#include "stages/numerics/user_order.hpp"

#include "framework/parallel/grouping.hpp"

#include <algorithm>

namespace polyvem {

template <class EntityId>
UserOrder<EntityId>::UserOrder(const Column<EntityId, std::int64_t>& numbers)
    : ids(numbers.size()), position(numbers.size()) {
    const auto number_as_key = [&](EntityId id) { return static_cast<std::uint64_t>(numbers[id]); };
    const std::uint64_t highest = reduce(numbers.ids(), std::uint64_t{0}, number_as_key, larger);
    if (highest < std::min<std::uint64_t>(4 * size(), UINT32_MAX)) { // Then counting is faster than comparing.
        for_each(numbers.ids(), [&](EntityId id) { position[id] = static_cast<std::uint32_t>(numbers[id]); });
        const Groups groups = group_by_key(position, highest + 1);
        for_each_index(size(), [&](std::size_t i) { ids[i] = EntityId(groups.items[i]); });
    } else {
        for_each(numbers.ids(), [&](EntityId id) { ids[id.index()] = id; });
        std::stable_sort(ids.begin(), ids.end(), [&](EntityId a, EntityId b) { return numbers[a] < numbers[b]; });
    }
    for_each_index(size(), [&](std::size_t i) { position[ids[i]] = static_cast<std::uint32_t>(i); });
}

template struct UserOrder<VertexId>;
template struct UserOrder<CellId>;

} // namespace polyvem

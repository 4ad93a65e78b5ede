#pragma once

#include "stages/components/topology.hpp"

namespace polyvem {

/// Entities in the order of the user's numbers, in which every output file lists them.
template <class EntityId>
struct UserOrder {
    explicit UserOrder(const Column<EntityId, std::int64_t>& numbers);

    std::size_t size() const { return ids.size(); }

    Array<EntityId> ids;
    Column<EntityId, std::uint32_t> position; ///< In `ids`.
};

} // namespace polyvem

#pragma once

#include "framework/world/array.hpp"

#include <atomic>
#include <cstdint>

namespace polyvem::spaces {

/// Sets of 0, 1, 2, ... that many threads may join at once. A set's root is its smallest member, so the result does
/// not depend on the order of the joins.
class DisjointSets {
public:
    explicit DisjointSets(std::size_t size) : parent_(size) {
        for_each_index(size, [&](std::size_t item) { parent_[item] = static_cast<std::uint32_t>(item); });
    }

    std::uint32_t root(std::uint32_t item) {
        for (std::uint32_t above = parent(item); above != item; above = parent(item)) {
            const std::uint32_t further = parent(above);
            if (further == above) {
                return above;
            }
            // Any ancestor is a valid parent, so it does no harm if another thread's shortcut is overwritten.
            std::atomic_ref(parent_[item]).store(further, std::memory_order_relaxed);
            item = further;
        }
        return item;
    }

    /// Returns the root of the union.
    std::uint32_t join(std::uint32_t a, std::uint32_t b) {
        while (true) {
            a = root(a);
            b = root(b);
            const std::uint32_t low = std::min(a, b);
            std::uint32_t high = std::max(a, b);
            if (low == high ||
                std::atomic_ref(parent_[high]).compare_exchange_weak(high, low, std::memory_order_relaxed)) {
                return low;
            }
        }
    }

    std::uint32_t parent(std::uint32_t item) { return std::atomic_ref(parent_[item]).load(std::memory_order_relaxed); }

private:
    Array<std::uint32_t> parent_;
};

} // namespace polyvem::spaces

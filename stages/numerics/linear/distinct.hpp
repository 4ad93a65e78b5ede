#pragma once

#include "framework/world/array.hpp"

#include <cstdint>
#include <span>

namespace polyvem::solvers {

/// Finds the different ids in a list. It is scratch for one thread.
///
/// Marking each id as it comes would need a branch that cannot be predicted, or make each store wait for the load
/// before it. Two passes have neither.
template <class Id>
class Distinct {
public:
    /// For ids below `count`.
    explicit Distinct(std::size_t count) : first_place_(count) {}

    /// Moves the first of each id to the front, in their order, and returns these.
    std::span<Id> operator()(std::span<Id> ids) {
        std::uint32_t* first_place = first_place_.data();
        for (auto place = static_cast<std::uint32_t>(ids.size()); place-- > 0;) {
            first_place[ids[place].index()] = place;
        }
        std::size_t count = 0;
        for (std::uint32_t place = 0; place < ids.size(); ++place) {
            const Id id = ids[place];
            ids[count] = id;
            count += first_place[id.index()] == place ? 1 : 0;
        }
        return ids.first(count);
    }

    /// From now on `place_of` tells where an id is in this list of different ids.
    void remember(std::span<const Id> ids) {
        for (std::uint32_t place = 0; place < ids.size(); ++place) {
            first_place_[ids[place].index()] = place;
        }
    }
    std::uint32_t place_of(Id id) const { return first_place_[id.index()]; }

private:
    Array<std::uint32_t> first_place_;
};

} // namespace polyvem::solvers

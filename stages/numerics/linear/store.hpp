#pragma once

#include "framework/world/array.hpp"

#include <memory>
#include <mutex>
#include <vector>

namespace polyvem::solvers {

/// Keeps copies of many short lists, for any thread. They lie in a few arrays, whose huge pages are far cheaper to
/// touch than the heap's.
template <class T>
class Store {
public:
    std::span<const T> keep(std::span<const T> values) {
        T* room = take_room(values.size());
        std::copy(values.begin(), values.end(), room);
        return {room, values.size()};
    }

private:
    T* take_room(std::size_t size) {
        const std::lock_guard lock(*mutex_);
        if (size > free_.size()) {
            constexpr std::size_t most = (std::size_t{7} << 20) / sizeof(T);
            const std::size_t grown = std::min(most, 8 * (arrays_.empty() ? size : arrays_.back().size()));
            free_ = arrays_.emplace_back(std::max(size, grown));
        }
        return std::exchange(free_, free_.subspan(size)).data();
    }

    std::unique_ptr<std::mutex> mutex_ = std::make_unique<std::mutex>();
    std::vector<Array<T>> arrays_;
    std::span<T> free_;
};

} // namespace polyvem::solvers

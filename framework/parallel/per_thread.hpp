#pragma once

#include "framework/parallel/loops.hpp"

#include <functional>
#include <memory>
#include <vector>

namespace polyvem {

/// The calling thread's place among the `thread_count()` that run loops.
std::size_t thread_index();

/// Scratch that is too large to make for each block of a loop. A thread makes its own on first use.
template <class T>
class PerThread {
public:
    explicit PerThread(std::function<T()> make = [] { return T(); })
        : make_(std::move(make)), items_(static_cast<std::size_t>(thread_count())) {}

    T& local() {
        std::unique_ptr<T>& item = items_.at(thread_index());
        if (!item) {
            item = std::make_unique<T>(make_());
        }
        return *item;
    }

private:
    std::function<T()> make_;
    std::vector<std::unique_ptr<T>> items_;
};

} // namespace polyvem

#pragma once

#include <atomic>
#include <cstddef>
#include <exception>
#include <limits>
#include <mutex>

namespace polyvem {

/// Keeps the exception of the lowest of some numbered tasks, in whatever order threads run them.
class FirstFailure {
public:
    /// Skips the task if a lower one has failed.
    template <class Task>
    void run(std::size_t index, const Task& task) {
        if (index > index_.load(std::memory_order_relaxed)) {
            return;
        }
        try {
            task();
        } catch (...) {
            const std::scoped_lock lock(mutex_);
            if (index < index_) {
                index_ = index;
                exception_ = std::current_exception();
            }
        }
    }

    /// Once all tasks have ended.
    void rethrow_if_any() const {
        if (exception_) {
            std::rethrow_exception(exception_);
        }
    }

private:
    std::atomic<std::size_t> index_ = std::numeric_limits<std::size_t>::max();
    std::exception_ptr exception_;
    std::mutex mutex_;
};

} // namespace polyvem

#include "framework/parallel/threads.hpp"

#include "framework/parallel/loops.hpp"
#include "framework/parallel/machine.hpp"
#include "framework/support/error.hpp"
#include "framework/support/text.hpp"

#include <fmt/core.h>
#include <pthread.h>
#include <tbb/global_control.h>
#include <tbb/task_arena.h>

#include <atomic>
#include <chrono>
#include <cmath>
#include <latch>
#include <optional>
#include <thread>

namespace polyvem {
namespace {

std::atomic<int> chosen_thread_counts = 0; ///< The calls of `with_threads` that are under way.

struct ChosenThreadCount {
    ChosenThreadCount() { ++chosen_thread_counts; }
    ChosenThreadCount(const ChosenThreadCount&) = delete;
    ChosenThreadCount& operator=(const ChosenThreadCount&) = delete;
    ~ChosenThreadCount() { --chosen_thread_counts; }
};

/// oneTBB starts a worker when there is work for it, by when the room for its stack may be gone.
void start_workers_now(int threads) {
    std::atomic<int> arrived = 0;
    const auto patience = std::chrono::steady_clock::now() + std::chrono::seconds(1);
    for_each_block(threads, 1, [&](std::size_t /*first*/, std::size_t /*last*/) {
        ++arrived;
        while (arrived < threads && std::chrono::steady_clock::now() < patience) {
            std::this_thread::yield();
        }
    });
}

} // namespace

void detail::require_threads(int count, std::string_view what, std::size_t stack) {
    std::vector<pthread_t> started;
    started.reserve(count);
    std::latch counted_all(1);
    const auto wait = [](void* latch) -> void* {
        static_cast<std::latch*>(latch)->wait();
        return nullptr;
    };
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    if (stack > 0) {
        pthread_attr_setstacksize(&attributes, stack);
    }
    for (pthread_t thread{};
         std::ssize(started) < count && pthread_create(&thread, &attributes, wait, &counted_all) == 0;) {
        started.push_back(thread);
    }
    pthread_attr_destroy(&attributes);
    counted_all.count_down();
    for (const pthread_t thread : started) {
        pthread_join(thread, nullptr);
    }
    if (std::ssize(started) < count) {
        throw RunError(fmt::format("out of memory or of processes: only {} of {} for {} could be started; raise the "
                                   "limit (`ulimit -v`, `ulimit -u`) or lower --threads",
                                   started.size(), counted(count, "further thread"), what));
    }
}

void with_threads(int threads, FunctionRef<void()> work) {
    static std::atomic<int> most_so_far = 1;
    const int more = threads - most_so_far;
    if (more > 0) {
        detail::require_threads(more, "the parallel loops",
                                tbb::global_control::active_value(tbb::global_control::thread_stack_size));
        most_so_far = threads;
    }
    const ChosenThreadCount chosen;
    const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, static_cast<std::size_t>(threads));
    tbb::task_arena(threads).execute([&] {
        if (more > 0 && std::isfinite(detail::free_address_space())) {
            start_workers_now(threads);
        }
        work();
    });
}

void detail::within_core_quota(FunctionRef<void()> work) {
    std::optional<tbb::global_control> limit;
    if (chosen_thread_counts == 0) {
        static const int cores = usable_cores();
        if (cores < thread_count()) {
            limit.emplace(tbb::global_control::max_allowed_parallelism, cores);
        }
    }
    work();
}

} // namespace polyvem

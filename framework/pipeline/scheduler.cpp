#include "framework/pipeline/scheduler.hpp"

#include "framework/parallel/first_failure.hpp"
#include "framework/parallel/loops.hpp"
#include "framework/parallel/mpi_access.hpp"
#include "framework/parallel/ranks.hpp"
#include "framework/parallel/threads.hpp"

#include <tbb/flow_graph.h>
#include <tbb/task_arena.h>

#include <deque>

namespace polyvem {
namespace {

void run_tasks(const std::vector<std::vector<std::size_t>>& after, Scheduling scheduling,
               FunctionRef<void(std::size_t)> task) {
    if (scheduling == Scheduling::in_order || thread_count() == 1 || rank_count() > 1 ||
        !detail::mpi_allows_any_thread()) {
        for (std::size_t index = 0; index < after.size(); ++index) {
            task(index);
        }
        return;
    }
    FirstFailure failure;
    const auto run_task = [&](std::size_t index) {
        // A thread that waits inside a task must not take up another, whose time would count towards this one.
        failure.run(index, [&] { tbb::this_task_arena::isolate([&] { task(index); }); });
    };

    using Signal = tbb::flow::continue_msg;
    tbb::flow::graph graph;
    std::deque<tbb::flow::continue_node<Signal>> nodes;
    for (std::size_t index = 0; index < after.size(); ++index) {
        nodes.emplace_back(graph, [&run_task, index](const Signal& /*signal*/) { run_task(index); });
        for (const std::size_t earlier : after[index]) {
            tbb::flow::make_edge(nodes[earlier], nodes.back());
        }
    }
    for (std::size_t index = 0; index < after.size(); ++index) {
        if (after[index].empty()) {
            nodes[index].try_put({});
        }
    }
    graph.wait_for_all();
    failure.rethrow_if_any();
}

} // namespace

void run_graph(const std::vector<std::vector<std::size_t>>& after, Scheduling scheduling,
               FunctionRef<void(std::size_t)> task) {
    detail::within_core_quota([&] { run_tasks(after, scheduling, task); });
}

} // namespace polyvem

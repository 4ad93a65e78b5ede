#include "framework/parallel/loops.hpp"
#include "framework/pipeline/sweep.hpp"
#include "framework/support/log.hpp"
#include "tests/framework/pipeline/toys.hpp"
#include "tests/support/folders.hpp"
#include "tests/support/refusal.hpp"

#include <latch>
#include <thread>

namespace polyvem {
namespace {

/// "mesh; kernels < mesh; ..."
std::string graph_of(const std::string& yaml) {
    const Pipeline pipeline = pipeline_with_files(toys::simulation(yaml).experiment(), 0);
    const Plan plan = make_plan(pipeline, goals_of(pipeline));
    std::vector<std::string> steps;
    for (const Step& step : plan.steps) {
        std::string& text = steps.emplace_back(step.stage.stage() + (step.after.empty() ? "" : " <"));
        for (const std::size_t earlier : step.after) {
            text += ' ' + plan.steps[earlier].stage.stage();
        }
    }
    return join(steps, "; ");
}

double answer_of(const Simulation& simulation) {
    const LogRecorder quiet;
    toys::take_calls();
    return simulation.run().get<toys::Answer>().value;
}

} // namespace

TEST_CASE("the graph comes from reads and writes, and holds only what is needed") {
    CHECK(graph_of("pipeline: {solve: direct}") ==
          "mesh; kernels < mesh; load < mesh; assembly < kernels; solve < load assembly; output < solve");
    CHECK(graph_of("pipeline: {solve: free, assembly: {}}") ==
          "mesh; kernels < mesh; load < mesh; solve < kernels load; output < solve");
    CHECK(graph_of("problem: {exact: x}\noutput: false") == "mesh; kernels < mesh; errors < kernels");
    CHECK(graph_of("pipeline: {solve: free}\noutput: {components: [matrix]}") ==
          "mesh; kernels < mesh; load < mesh; assembly < kernels; solve < kernels load; output < assembly solve");
}

TEST_CASE("a stage that is not standard runs when it is named or needed") {
    for (const std::string value : {"{}", "true", ""}) {
        CHECK(graph_of("output: false\npipeline:\n  edges: " + value) == "mesh; edges < mesh");
    }
    CHECK(graph_of("order: 2\nproblem: {exact: x}\noutput: false") ==
          "mesh; edges < mesh; kernels < edges; errors < kernels");
    CHECK(graph_of("pipeline: {solve: direct, assembly: false}").find("rival < kernels; solve < load rival") !=
          std::string::npos);
}

TEST_CASE("an optional read is served by a stage in the pipeline") {
    CHECK(answer_of(toys::simulation("")) == 1020);
    CHECK(answer_of(toys::simulation("pipeline: {shift: true}")) == 1020.5);
}

TEST_CASE("a missing writer, a doubled one and a cycle are reported by name") {
    CHECK_REFUSED(graph_of("pipeline: {load: false, solve: free}"),
                  "the stage 'solve' (free) reads 'load', which no stage writes; the stage 'load' is turned off");
    CHECK_REFUSED(graph_of("output: {components: [errors]}"), "the stage 'errors' runs only with problem.exact");
    CHECK_REFUSED(graph_of("output: {components: [matrx]}"), "did you mean 'matrix'?");
    CHECK_REFUSED(graph_of("pipeline: {rival: {}}"), "the stages 'assembly' and 'rival' both write 'matrix'");
    CHECK_REFUSED(graph_of("pipeline: {loop: {}}"), "cycle: 'solve' reads 'load' from 'load' reads 'shift' from 'loop' "
                                                    "reads 'answer' from 'solve'");
}

TEST_CASE("a selector's choice gets the options, and only its inputs are made") {
    const LogRecorder log;
    CHECK(answer_of(toys::simulation("mesh: {cells: 200}\npipeline: {solve: {tolerance: 0.125}}")) == 400.125);
    CHECK(toys::take_calls() == "free kernels load mesh");
    CHECK(log.mentions("solve: auto chose free: large"));
    CHECK(answer_of(toys::simulation("order: 3")) == 3 * 70 + 1000);
    CHECK(toys::take_calls() == "assembly direct edges high_kernels load mesh");
}

TEST_CASE("a simulation computes what is asked, from what is provided") {
    toys::take_calls();
    const World world = toys::simulation("").set("mesh.cells", "4").compute({"kernels"});
    CHECK(world.get<toys::Kernels>().value == 8);
    CHECK(summarize(world).find_path("mesh.cells")->text() == "4");
    CHECK(toys::take_calls() == "kernels mesh");
    CHECK(toys::simulation("").provide(toys::Grid{21}).compute({"kernels"}).get<toys::Kernels>().value == 42);
    CHECK(toys::take_calls() == "kernels");
    CHECK(toys::simulation("").compute({"assembly"}).find("matrix") != nullptr);
    CHECK_REFUSED(toys::simulation("").compute({"kernel"}), "did you mean 'kernels'?");
}

TEST_CASE("a simulation writes files only into a folder that it is given") {
    answer_of(toys::simulation(""));
    CHECK(toys::take_calls() == "assembly direct kernels load mesh");
    const LogRecorder quiet;
    const test::ScratchFolder folder;
    toys::simulation("").run(folder.path().string());
    CHECK(exists(folder.path() / "answer.txt"));
}

TEST_CASE("each implementation of a stage runs alone on inputs that were made once") {
    const Simulation simulation = toys::simulation("pipeline: {kernels: {factor: 3}}");
    const std::vector<ConfiguredStage> stages = simulation.implementations("kernels");
    REQUIRE(stages.size() == 2);
    toys::take_calls();
    const World inputs = simulation.inputs_of(stages);
    CHECK(toys::take_calls() == "mesh");
    for (const ConfiguredStage& stage : stages) {
        World outputs;
        stage.run(inputs, outputs);
        CHECK(outputs.get<toys::Kernels>().value == 30);
    }
    CHECK(toys::simulation("order: 2").implementations("kernels").size() == 1);
}

TEST_CASE("independent tasks overlap, and one that follows them waits for both") {
    std::latch both_running(2);
    std::atomic<int> done = 0;
    int done_before_last = 0;
    with_threads(2, [&] {
        run_graph({{}, {}, {0, 1}}, Scheduling::overlap, [&](std::size_t task) {
            if (task < 2) {
                both_running.arrive_and_wait();
                ++done;
            } else {
                done_before_last = done;
            }
        });
    });
    CHECK(done_before_last == 2);
}

TEST_CASE("in order, tasks run one after another on the calling thread") {
    std::string order;
    with_threads(3, [&] {
        const std::thread::id caller = std::this_thread::get_id();
        run_graph({{}, {}, {}, {0}}, Scheduling::in_order, [&](std::size_t task) {
            order += std::this_thread::get_id() == caller ? std::to_string(task) : "?";
        });
    });
    CHECK(order == "0123");
}

TEST_CASE("of several failures the first in the plan is reported, and nothing runs after it") {
    for (const int threads : {1, 2, 5}) {
        std::atomic<bool> ran_after = false;
        const auto task = [&](std::size_t index) {
            ran_after = ran_after || index == 3;
            if (index > 0) {
                throw RunError(std::to_string(index));
            }
        };
        CHECK_THROWS_WITH(with_threads(threads,
                                       [&] {
                                           run_graph({{}, {0}, {}, {1}}, Scheduling::overlap, task);
                                       }),
                          "1");
        CHECK_FALSE(ran_after);
    }
}

} // namespace polyvem

#include "framework/config/yaml.hpp"
#include "framework/pipeline/sweep.hpp"
#include "framework/report/results_record.hpp"
#include "framework/support/log.hpp"
#include "tests/framework/pipeline/toys.hpp"
#include "tests/support/folders.hpp"

#include <doctest/doctest.h>

#include <algorithm>

namespace polyvem {
namespace {

/// The records of a sweep, in the order in which they ran.
struct SweepRecords {
    std::vector<Node> runs;
    std::vector<int> kernels_held; ///< After each run.
    std::string calls;

    explicit SweepRecords(const std::string& yaml, const std::set<std::size_t>& skipped = {}) {
        const test::ScratchFolder folder;
        const LogRecorder quiet;
        toys::take_calls();
        const auto keep = [&](const RunOutcome& run) {
            runs.push_back(record_of_run(run));
            kernels_held.push_back(toys::Counted<toys::Kernels>::alive);
        };
        Sweep(toys::simulation(yaml).experiment(), folder.path().string())
            .run(
                skipped, Scheduling::overlap, [](std::size_t /*index*/) {}, keep);
        calls = toys::take_calls();
    }

    /// The value at a path in each run; "-" where there is none.
    std::string column(const std::string& path) const {
        std::vector<std::string> values;
        for (const Node& run : runs) {
            values.push_back(run.find_path(path) != nullptr ? to_inline_yaml(*run.find_path(path)) : "-");
        }
        return join(values, " ");
    }

    std::ptrdiff_t count(const std::string& name) const {
        const std::vector<std::string> all = split(calls, ' ');
        return std::count(all.begin(), all.end(), name);
    }
};

} // namespace

TEST_CASE("a sweep over solver settings runs what is upstream once, and says so") {
    const SweepRecords sweep(
        "mesh: {cells: 13}\npipeline: {solve: free}\nsweep: {pipeline.solve.tolerance: [1, 2, 3]}");
    CHECK(sweep.calls == "free free free kernels load mesh output output output");
    CHECK(sweep.column("solve.value") == "27 28 29");
    CHECK(sweep.column("mesh.cells") == "13 13 13");
    CHECK(sweep.column("stages.mesh.reused") == "- true true");
    CHECK(sweep.column("stages.mesh.seconds").ends_with(" 0 0"));
    CHECK(sweep.column("stages.kernels.bytes") == "8 8 8");
    CHECK(sweep.column("stages.solve.reused") == "- - -");
    CHECK(sweep.column("stages.solve.reads").starts_with("[kernels, load] "));
    CHECK(sweep.runs[2].find_path("notes.0")->text() == "warning: an unlucky mesh");
    CHECK(sweep.column("files") == "[answer-1.txt] [answer-2.txt] [answer-3.txt]");
}

TEST_CASE("runs are ordered for reuse and keep their numbers") {
    const SweepRecords sweep("sweep: {problem.source: [1, 2], mesh.cells: [10, 200]}");
    CHECK(sweep.column("number") == "1 3 2 4");
    CHECK(sweep.column("solve.value") == "1021 1022 401.25 402.25");
    CHECK(sweep.column("solve.use") == "direct direct free free");
    CHECK(sweep.column("stages.solve.chosen_by") == "auto auto auto auto");
    CHECK(sweep.count("mesh") == 2);
    CHECK(sweep.count("kernels") == 2);
    CHECK(sweep.count("assembly") == 1);
}

TEST_CASE("a component lives until its last reader, in this run or a later one") {
    CHECK(SweepRecords("pipeline: {solve: free}").column("solve.grids_alive") == "0");
    CHECK(SweepRecords("").column("solve.grids_alive") == "0");
    CHECK(SweepRecords("sweep: {mesh.cells: [1, 2]}").kernels_held == std::vector{0, 0});
    const SweepRecords sweep(
        "pipeline: {solve: free}\nsweep: {pipeline.kernels.factor: [1, 2], pipeline.solve.limit: [1, 2]}");
    CHECK(sweep.column("solve.grids_alive") == "1 1 0 0");
    CHECK(sweep.kernels_held == std::vector{1, 0, 1, 0});
    CHECK(sweep.count("mesh") == 1);
}

TEST_CASE("reuse never changes an answer") {
    const std::string yaml =
        "sweep: {pipeline.solve.use: [free, auto, direct], pipeline.shift: [true, false], order: [2, 1],"
        "        mesh.cells: [10, 200], problem.source: [3, 3]}";
    const std::vector<Simulation> alone = toys::simulation(yaml).sweep();
    const LogRecorder quiet;
    for (const std::set<std::size_t>& skipped : {std::set<std::size_t>{}, {0, 1, 5, 17, 30}}) {
        const SweepRecords sweep(yaml, skipped);
        CHECK(sweep.runs.size() == alone.size() - skipped.size());
        CHECK(sweep.count("mesh") == 2);
        for (const Node& run : sweep.runs) {
            CHECK(read_real(*run.find_path("solve.value")) ==
                  alone[read_integer(*run.find("number")) - 1].run().get<toys::Answer>().value);
        }
    }
}

TEST_CASE("a failed run is recorded without errors, and the sweep goes on") {
    const SweepRecords sweep("problem: {exact: x}\npipeline: {solve: free}\nsweep: {pipeline.solve.limit: [1, 0, 2]}");
    CHECK(sweep.column("status") == "ok failed ok");
    CHECK(sweep.column("message") == R"(- "the stage 'solve' (free) failed: no convergence" -)");
    CHECK(sweep.column("errors.l2") == "0.05 - 0.05");
    CHECK(sweep.column("stages.solve.failed") == "- true -");
    CHECK(sweep.column("files") == "[answer-1.txt] [] [answer-3.txt]");
    CHECK(sweep.count("mesh") == 1);
}

TEST_CASE("parameters are recorded with their kinds and spelled as in the config") {
    const SweepRecords sweep(
        "sweep: {Mesh.Cells: [1e1], mesh.generator: [FANCY], pipeline.shift: [true], problem.exact: [2.5]}");
    CHECK(sweep.column("parameters") ==
          "{mesh.cells: 10, mesh.generator: fancy, pipeline.shift: true, problem.exact: 2.5}");
    const std::vector<Node>& values = sweep.runs[0].find("parameters")->children();
    CHECK(values[0].kind() == Node::Kind::integer);
    CHECK(values[2].kind() == Node::Kind::boolean);
    CHECK(values[3].kind() == Node::Kind::real);
}

} // namespace polyvem

#include "framework/config/json.hpp"
#include "framework/config/yaml.hpp"
#include "framework/pipeline/catalog.hpp"
#include "framework/pipeline/sweep.hpp"
#include "tests/framework/pipeline/toys.hpp"
#include "tests/support/refusal.hpp"

namespace polyvem {
namespace {

std::string resolved_at(const Simulation& simulation, const std::string& path) {
    const Node config = simulation.resolved_config();
    return config.find_path(path) != nullptr ? to_inline_yaml(*config.find_path(path)) : "absent";
}

Sweep checked(const std::string& yaml) {
    return Sweep(toys::simulation(yaml).experiment());
}

std::string runs_of(const Simulation& simulation) {
    std::vector<std::string> runs;
    for (const Simulation& run : simulation.sweep()) {
        runs.push_back(describe_parameters(run.parameters()));
    }
    return join(runs, "; ");
}

} // namespace

TEST_CASE("a mistyped key or name gives its place and the nearest valid one") {
    CHECK_REFUSED(checked("mesh:\n  cels: 5"), "config:2:3: unknown key 'cels' in mesh; did you mean 'cells'?");
    CHECK_REFUSED(checked("odrer: 1"), "config:1:1: unknown key 'odrer'; did you mean 'order'?");
    CHECK_REFUSED(checked("pipeline: {slove: {}}"),
                  "config:1:12: unknown key 'slove' in pipeline; did you mean 'solve'?");
    CHECK_REFUSED(checked("pipeline: {solve: dirct}"),
                  "config:1:19: pipeline.solve.use: unknown name 'dirct'; did you mean 'direct'?");
    CHECK_REFUSED(checked("sweep:\n  mesh.cels: [1]"), "config:2:3: unknown key 'cels' in mesh; did you mean 'cells'?");
    CHECK_REFUSED(checked("output: {directry: a}"), "did you mean 'directory'?");
    CHECK_REFUSED(checked("solve: {}"), "did you mean 'pipeline.solve'?");
    CHECK_REFUSED(checked("mesh:\ncells: 5"), "did you mean 'mesh.cells'?");
    CHECK_REFUSED(checked("pipeline: {mesh: {cells: 5}}"), "top-level section 'mesh'");
    CHECK_REFUSED(checked("mesh: {cells: 0}"), "config:1:15: mesh.cells: must be above 0");
    CHECK_REFUSED(checked("mesh: {cells:5}"), "space after the colon");
    CHECK_REFUSED(checked("- a"), "a config is lines of 'key: value'");
    CHECK_REFUSED(toys::simulation("").set("mesh.cels", "1").run(), "--set mesh.cels: unknown key 'cels' in mesh");
    CHECK_REFUSED(toys::simulation("").set("mesh.cells", "").run(), "--set mesh.cells: mesh.cells: expected a number");
}

TEST_CASE("a decimal comma in a list is named") {
    CHECK_REFUSED(checked("mesh: {corner: [0,5, 1, 1]}"), "'0,5' looks like a number with a decimal comma");
    CHECK_REFUSED(checked("sweep: {problem.source: [0,1, 0,2]}"), "decimal comma");
    CHECK(runs_of(toys::simulation("sweep: {order: [1,2]}")) == "order = 1; order = 2");
}

TEST_CASE("the resolved config has every default and resolves to itself") {
    const Simulation simulation =
        toys::simulation("MESH: {Generator: Fancy, cells: 1e2}\npipeline: {shift:, assembly: off, solve: FREE}");
    const Node resolved = simulation.resolved_config();
    CHECK(to_yaml(resolved) == R"(mesh:
  generator: fancy
  cells: 100
  corner: [0, 0, 0]
order: 1
problem:
  source: 0
pipeline:
  kernels: {use: reference, factor: 2}
  load: {use: reference}
  assembly: false
  solve: {use: free, limit: 500, tolerance: 0.25}
  shift: {use: mine}
output:
  directory: results/config
  components: []
)");
    CHECK(to_json(toys::simulation(to_yaml(resolved)).resolved_config()) == to_json(resolved));
    CHECK(to_json(toys::simulation(to_json(resolved)).resolved_config()) == to_json(resolved));
}

TEST_CASE(
    "under a selector the resolved config keeps the options that were given, but imposes no candidate's default") {
    CHECK(resolved_at(toys::simulation(""), "pipeline.solve") == "{use: auto}");
    CHECK(resolved_at(toys::simulation("pipeline: {solve: {limit: 7, restart: 3}}"), "pipeline.solve") ==
          "{use: auto, limit: 7, restart: 3}");
}

TEST_CASE("an option of another implementation is noted once in a sweep") {
    const Sweep sweep =
        checked("pipeline: {solve: {tolerance: 1}}\nsweep: {order: [1, 2], pipeline.solve.use: [auto, direct, free]}");
    CHECK(sweep.notes() ==
          std::vector<std::string>{"pipeline.solve.tolerance is not used by 'direct'; it is an option of 'free'"});
}

TEST_CASE("a file and a generator replace each other, with their sweeps") {
    const std::string generated = "mesh: {generator: fancy, cells: 5}\nsweep: {mesh.cells: [1, 2], order: [1, 2]}";
    const Simulation from_file = toys::simulation(generated).set("mesh.file", "/a b.vtu");
    CHECK(resolved_at(from_file, "mesh") == "{file: /a b.vtu}");
    CHECK(runs_of(from_file) == "order = 1; order = 2");

    const Simulation again =
        toys::simulation("mesh: /a.vtu\nsweep: {mesh.file: [a, b]}").set("mesh.generator", "plain");
    CHECK(resolved_at(again, "mesh") == "{generator: plain, cells: 10, corner: [0, 0, 0]}");
    CHECK_FALSE(again.experiment().is_sweep());

    CHECK(resolved_at(toys::simulation("mesh: fancy\nsweep: {mesh.file: [/a]}"), "mesh") == "{file: /a}");
    CHECK_REFUSED(checked("mesh: {generator: plain, file: a}"), "either 'file' or 'generator'");
    CHECK_REFUSED(checked("sweep: {mesh.cells: [1], mesh.file: [a]}"), "undo each other");
}

TEST_CASE("a sweep is every combination, and --set ends or changes it") {
    const Simulation base = toys::simulation("sweep:\n  order: [1, 2]\n  mesh: {cells: [3, 4]}");
    CHECK(runs_of(base) == "order = 1, mesh.cells = 3; order = 1, mesh.cells = 4; "
                           "order = 2, mesh.cells = 3; order = 2, mesh.cells = 4");
    CHECK(resolved_at(base.sweep()[3], "mesh.cells") == "4");
    CHECK(resolved_at(base.sweep()[3].set("order", "1"), "mesh.cells") == "4");
    CHECK(runs_of(Simulation(base).set("Order", "2")) == "mesh.cells = 3; mesh.cells = 4");
    CHECK(runs_of(Simulation(base).set("mesh", "{cells: 9}")) == "order = 1; order = 2");
    CHECK(runs_of(Simulation(base).set("sweep.order", "[3]").set("sweep.mesh.cells", "null")) == "order = 3");

    Simulation of_maps = toys::simulation("sweep: {pipeline.solve: [{use: free, limit: 3}, {use: direct}]}");
    CHECK(resolved_at(of_maps.set("pipeline.solve.limit", "8").sweep()[1], "pipeline.solve") ==
          "{use: direct, limit: 8}");
}

TEST_CASE("the name of an implementation stands for 'use' and keeps the other options") {
    CHECK(resolved_at(toys::simulation("pipeline: {solve: direct}").set("pipeline.solve.limit", "4"),
                      "pipeline.solve") == "{use: direct, limit: 4}");
    CHECK(resolved_at(toys::simulation("pipeline: {solve: {limit: 4}}").set("pipeline.solve", "direct"),
                      "pipeline.solve") == "{use: direct, limit: 4}");
}

TEST_CASE("every run of a sweep is checked before any work") {
    toys::take_calls();
    CHECK_REFUSED(checked("sweep: {mesh.cells: [1, 2, -3]}"), "in run 3 of the sweep: mesh.cells = -3");
    CHECK_REFUSED(checked("pipeline: {kernels: tuned}\nsweep: {order: [1, 2]}"), "'tuned' is only for order 1");
    CHECK_REFUSED(checked("sweep: {order: []}"), "a list of values");
    CHECK_REFUSED(checked("sweep: {output.directory: [a, b]}"), "cannot be swept");
    CHECK_REFUSED(checked("sweep: {a: &ten [0, 1, 2, 3, 4, 5, 6, 7, 8, 9], b: *ten, c: *ten, d: *ten, e: *ten}"),
                  "100000 runs; the limit is 10000");
    CHECK(toys::take_calls().empty());
}

TEST_CASE("a name may be registered twice only for ranges that do not overlap") {
    CHECK_NOTHROW(check_unique_names(registry()));
    Registry copy = toys::registry();
    CHECK_NOTHROW(check_unique_names(copy));
    copy.implementations.push_back(*list_implementations(copy, "kernels").front());
    CHECK_REFUSED(check_unique_names(copy), "'reference' of the stage 'kernels' is registered twice");
}

} // namespace polyvem

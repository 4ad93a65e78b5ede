#include "framework/config/yaml.hpp"
#include "framework/pipeline/stage.hpp"
#include "framework/pipeline/sweep.hpp"
#include "framework/trial/stage_trial.hpp"
#include "tests/framework/pipeline/toys.hpp"
#include "tests/support/refusal.hpp"

// A second pipeline in miniature, whose solver is prepared:
//
//   weights (data.stiffness * scale) -> (cells) -> (assembly) -> solve (data.force / stiffness)

namespace polyvem::swap_toys {
namespace {

struct Data {
    double stiffness = 2;
    double force = 1;

    static Data read(const Node& node, Node& resolved) {
        const auto value = [&](const char* key, double usual) {
            return read_real(resolved.at(key) = node.find(key) != nullptr ? *node.find(key) : Node(usual));
        };
        return {value("stiffness", 2), value("force", 1)};
    }
    static Node aspect(const Node& section, std::string_view /*name*/) {
        Node rest = section;
        rest.erase("force");
        return rest;
    }
    POLYVEM_COMPONENT("data", stiffness, force)
};

struct Unforced {
    using Reads = std::tuple<const Data&>;
    static constexpr std::string_view aspect = "unforced";
    const Data& data;
};

struct Weights {
    double value = 0;
    POLYVEM_COMPONENT("weights", value)
};

struct Cells {
    double value = 0;
    POLYVEM_COMPONENT("cells", value)
};

struct Assembled {
    double value = 0;
    POLYVEM_COMPONENT("assembled", value)
};

struct Result {
    double value = 0;
    bool reused = false;
    int steps = 0;
    bool fallback = false;

    void summarize(Summary& summary) const {
        summary.set("value", value);
        summary.set("reused", reused);
    }
    POLYVEM_COMPONENT("result", value)
};

struct Stiffness {
    using Reads = std::tuple<const Weights&, const Cells*>;
    const Weights& weights;
    const Cells* cells;

    const double& value() const { return cells != nullptr ? cells->value : weights.value; }
};

template <int Factor>
struct Weigh {
    double scale = 1;

    static void describe(Options<Weigh>& options) { options.add("scale", &Weigh::scale, ""); }
    void operator()(const Unforced& given, Weights& weights) const {
        weights.value = Factor * scale * given.data.stiffness;
    }
};

struct DoubleCells {
    void operator()(const Stiffness& usual, Cells& cells) const { cells.value = 2 * usual.value(); }
};

template <int Factor>
struct AssembleCells {
    void operator()(const Stiffness& cells, Assembled& matrix) const { matrix.value = Factor * cells.value(); }
};

struct AssembleAlone {
    void operator()(Assembled& matrix) const { matrix.value = 10; }
};

struct Factors {
    Factors(const double& in_component, const int& in_stage) : stiffness(in_component), steps(in_stage) {}
    Factors(const Factors&) = delete;

    const double& stiffness;
    const int& steps;
    toys::Counted<Factors> counted;
};

struct Solver {
    int steps = 1;
    bool fallback = false;

    Factors prepare(const Stiffness& cells, const contract::IfSwapped<Assembled>& matrix) const {
        note("factorised");
        return {matrix.value != nullptr ? matrix.value->value : cells.value(), steps};
    }
};

struct Divide : Solver {
    static void describe(Options<Divide>& options) {
        options.add("steps", &Divide::steps, "");
        options.add("fallback", &Divide::fallback, "");
    }
    void operator()(const contract::Prepared<Factors>& factors, const Data& data, Result& result) const {
        if (data.force < 0) {
            throw RunError("pulled");
        }
        result = {data.force / factors->stiffness, factors.reused, (*factors).steps, fallback};
    }
};

struct FromMatrix {
    void operator()(const Assembled& /*matrix*/, const contract::IfSwapped<Assembled>& swapped, Result& result) const {
        result.value = swapped.value != nullptr ? 1 : 0;
    }
};

struct Pick {
    bool fallback = true;

    static void describe(Options<Pick>& options) { options.add("fallback", &Pick::fallback, ""); }
    static std::vector<std::string> candidates() { return {"divide", "matrix"}; }
    Choice operator()(const Data& data) const {
        return data.force > 100 ? Choice{"matrix", ""} : Choice{"divide", "", Node::map({{"steps", 5}})};
    }
};

struct Ignore {
    void operator()(Result& /*result*/) const {}
};

Simulation simulation(std::string_view yaml) {
    static const Registry stages = [] {
        using detail::register_implementation;
        Registry all;
        all.stages = {{.name = "weights",
                       .default_implementation = "new",
                       .position = 1,
                       .earlier_default = "old",
                       .when_off = "none"},
                      {.name = "cells", .position = 2, .standard = false, .replaces = {"weights"}},
                      {.name = "assembly", .position = 3, .replaces = {"weights", "cells"}},
                      {.name = "solve", .default_implementation = "auto", .position = 4, .goal = true}};
        detail::register_setting<Data>("data", "", all);
        register_implementation<Weigh<1>>("weights", "new", "", all);
        register_implementation<Weigh<1>>("weights", "old", "", all);
        register_implementation<Weigh<4>>("weights", "heavy", "", all);
        register_implementation<Weigh<0>>("weights", "none", "", all);
        register_implementation<DoubleCells>("cells", "double", "", all);
        register_implementation<AssembleCells<1>>("assembly", "reference", "", all);
        register_implementation<AssembleCells<2>>("assembly", "twice", "", all);
        register_implementation<AssembleAlone>("assembly", "alone", "", all);
        register_implementation<AssembleAlone>("rival", "alone", "", all);
        register_implementation<Divide>("solve", "divide", "", all);
        register_implementation<FromMatrix>("solve", "matrix", "", all);
        register_implementation<Ignore>("solve", "ignore", "", all);
        register_implementation<Pick>("solve", "auto", "", all);
        return all;
    }();
    return Simulation::from_yaml(yaml, stages);
}

Result result_of(const Simulation& run) {
    const LogRecorder quiet;
    return run.run().get<Result>();
}

/// For each run its value, "r" if it reused the factors, "w" if it weighed anew, and "+" if factors outlived it.
std::string course_of(const std::string& yaml) {
    const LogRecorder quiet;
    std::vector<std::string> runs;
    const auto add = [&](const RunOutcome& run) {
        std::string& text = runs.emplace_back(run.failure ? "failed" : run.figures.find("value")->text());
        if (!run.failure && run.figures.find("reused")->text() == "true") {
            text += 'r';
            CHECK(std::count(run.messages.begin(), run.messages.end(), "note: factorised") == 1);
        }
        text += run.stages.front().reused ? "" : "w";
        text += std::string(toys::Counted<Factors>::alive, '+');
    };
    Sweep(simulation(yaml).experiment())
        .run(
            {}, Scheduling::overlap, [](std::size_t /*index*/) {}, add);
    return join(runs, " ");
}

} // namespace

TEST_CASE("a preparation lasts while a later run can use it, and no longer") {
    CHECK(course_of("") == "0.5w");
    CHECK(course_of("sweep: {data.force: [2, 4, 6]}") == "1w+ 2r+ 3r");
    CHECK(course_of("pipeline: {solve: divide}\nsweep: {data.force: [2, 4]}") == "1w+ 2r");
    CHECK(course_of("sweep: {data.force: [2, 4], data.stiffness: [1, 2]}") == "2w+ 4r 1w+ 2r");
    CHECK(course_of("sweep: {pipeline.solve.steps: [1, 2]}") == "0.5w 0.5");
    CHECK(course_of("sweep: {data.force: [2, 4], pipeline.solve.steps: [1, 2]}") == "1w+ 2r 1+ 2r");
    CHECK(course_of("sweep: {data.force: [2, 2, 4, 4]}") == "1w+ 1+ 2r 2r");
    CHECK(course_of("sweep: {data.force: [2, -1, 4, 6]}") == "1w+ failed 2+ 3r");
    CHECK(course_of("sweep: {data.force: [2, 200, 4]}") == "1w+ 0 2");
}

TEST_CASE("outside a sweep each call prepares afresh") {
    const LogRecorder quiet;
    StageTrial trial(simulation(""), "solve");
    const ConfiguredStage stage = trial.prepare(trial.baseline());
    for (int call = 0; call < 2; ++call) {
        World outputs;
        stage.run(trial.inputs(), outputs);
        CHECK_FALSE(outputs.get<Result>().reused);
        CHECK(outputs.get<Result>().steps == 5);
        CHECK(toys::Counted<Factors>::alive == 0);
    }
}

TEST_CASE("IfSwapped reads only what is swapped or provided") {
    const LogRecorder quiet;
    CHECK(simulation("").run().find<Assembled>() == nullptr);
    CHECK(result_of(simulation("pipeline: {assembly: reference}")).value == 0.5);
    CHECK(result_of(simulation("pipeline: {assembly: twice}")).value == 0.25);
    CHECK(result_of(simulation("pipeline: {assembly: off, rival: on}")).value == 0.1);
    CHECK(result_of(simulation("pipeline: {assembly: off}")).value == 0.1);
    CHECK(result_of(simulation("").provide(Assembled{8})).value == 0.125);
    CHECK(result_of(simulation("pipeline: {solve: matrix}")).value == 0);
    CHECK(result_of(simulation("pipeline: {solve: matrix, assembly: twice}")).value == 1);

    StageTrial trial(simulation(""), "solve");
    for (const ConfiguredStage& stage : trial.implementations()) {
        trial.prepare(stage);
    }
    CHECK(trial.inputs().find("assembled")->origin == AnyComponent::Origin::usual_stage);
}

TEST_CASE("a stage does not read what it writes itself") {
    CHECK(result_of(simulation("pipeline: {cells: double}")).value == 0.25);
    const LogRecorder quiet;
    World world = simulation("pipeline: {cells: double}").run();
    simulation("").implementations("cells").front().run(world, world);
    CHECK(world.get<Cells>().value == 4);
}

TEST_CASE("a selector and its choice give defaults, and the resolved config repeats them") {
    const auto check = [](const std::string& options, int steps, bool fallback) {
        const Simulation first = simulation("pipeline: {solve: " + options + "}");
        for (const Simulation& run : {first, simulation(to_yaml(first.resolved_config()))}) {
            CHECK(result_of(run).steps == steps);
            CHECK(result_of(run).fallback == fallback);
        }
    };
    check("auto", 5, true);
    check("divide", 1, false);
    check("{steps: 1, fallback: false}", 1, false);
}

TEST_CASE("a choice that a swap would pass over is refused") {
    CHECK_REFUSED(Sweep(simulation("pipeline: {assembly: alone, weights: heavy}").experiment()),
                  "'weights: heavy' would have no effect: 'assembly: alone' replaces that stage");
    CHECK_REFUSED(simulation("pipeline: {assembly: alone, weights: {scale: 2}}").run(),
                  "the options of 'weights' would have no effect");
    CHECK_REFUSED(simulation("pipeline: {assembly: alone, cells: on}").run(), "'cells: double' would have no effect");
    CHECK_REFUSED(simulation("pipeline: {assembly: off, rival: on, weights: heavy}").run(), "'rival: alone' replaces");
    CHECK(result_of(simulation("pipeline: {assembly: alone, weights: {use: old, scale: 1}}")).value == 0.1);
    CHECK(result_of(simulation("pipeline: {assembly: alone, weights: off}")).value == 0.1);
    CHECK(result_of(simulation("pipeline: {assembly: twice, cells: on, weights: heavy}")).value == 1.0 / 32);
}

TEST_CASE("a swapped stage that does not run is warned of") {
    const LogRecorder log;
    simulation("pipeline: {solve: ignore, weights: old}").run();
    simulation("pipeline: {weights: heavy, assembly: twice}").compute({"weights"});
    CHECK(log.messages().empty());
    simulation("pipeline: {solve: ignore, weights: heavy}").run();
    CHECK(log.mentions("warning: 'weights: heavy' did not run, because nothing reads what it writes"));
}

TEST_CASE("off may stand for an implementation") {
    for (const std::string off : {"off", "false", "{use: off}", "none"}) {
        const Simulation run = simulation("pipeline: {weights: " + off + "}");
        CHECK(run.compute({"weights"}).get<Weights>().value == 0);
        CHECK(run.resolved_config().find_path("pipeline.weights.use")->text() == "none");
    }
}

} // namespace polyvem::swap_toys

#include "framework/pipeline/catalog.hpp"
#include "framework/pipeline/newer_names.hpp"
#include "framework/pipeline/simulation.hpp"
#include "framework/pipeline/stage.hpp"
#include "tests/support/refusal.hpp"

#include <doctest/doctest.h>

namespace polyvem::later_release {
namespace {

// A release after 0.1 has a setting `time`, and a stage `clock` whose default, `auto`, chooses `edge`.

template <int Owner>
struct Time {
    std::int64_t value = 0;

    static Time read(const Node& node, Node& resolved) {
        resolved = node.is_null() ? Node(1) : node;
        return {read_integer(resolved)};
    }
    POLYVEM_COMPONENT("time", value)
};

template <int Owner>
struct Ticks {
    std::int64_t value = 0;

    POLYVEM_COMPONENT("ticks", value)
};

constexpr int ours = 0;
constexpr int theirs = 1;

template <int Reader, int Writer, int Factor>
struct Clock {
    void operator()(const Time<Reader>& time, Ticks<Writer>& ticks) const { ticks.value = Factor * time.value; }
};

struct EarlyClock : Clock<ours, ours, 10> {
    static constexpr OnlyFor only_for{"time", 0, 5};
};

struct ChooseClock {
    static std::vector<std::string> candidates() { return {"edge"}; }
    Choice operator()() const { return {"edge", ""}; }
};

struct BothClocks {
    std::int64_t value = 0;

    POLYVEM_COMPONENT("both_clocks", value)
};

struct AddClocks {
    void operator()(const Ticks<ours>& one, const Ticks<theirs>& other, BothClocks& sum) const {
        sum.value = one.value + other.value;
    }
};

struct LaterRelease {
    LaterRelease() {
        all.stages = {{.name = "clock", .default_implementation = "auto", .goal = true, .only_with = "time"}};
        detail::register_setting<Time<ours>>("time", "", all);
        add<ChooseClock>("clock", "auto");
        add<EarlyClock>("clock", "edge");
        add<EarlyClock>("load", "tuned");
        all.stages.push_back({.name = "load", .standard = false});
        const auto build_in = [](auto& entries) {
            for (auto& entry : entries) {
                entry.built_in = true;
            }
        };
        build_in(all.stages);
        build_in(all.implementations);
        build_in(all.settings);
    }
    LaterRelease(const LaterRelease&) = delete;
    LaterRelease& operator=(const LaterRelease&) = delete;
    ~LaterRelease() { detail::use_component_names_of(registry()); }

    template <class Stage>
    void add(const char* stage, const char* name) {
        detail::register_implementation<Stage>(stage, name, "", all);
    }

    std::size_t settle() {
        const std::size_t notes = detail::make_way(all).size();
        check_unique_names(all);
        detail::use_component_names_of(all);
        return notes;
    }

    World run(std::string_view config) const { return Simulation::from_yaml(config, all).run(); }

    Registry all;
};

TEST_CASE_FIXTURE(LaterRelease, "a plugin's implementation keeps its name, and is neither the default nor chosen") {
    add<Clock<ours, ours, 200>>("clock", "auto");
    add<Clock<ours, ours, 300>>("clock", "edge");
    CHECK(settle() == 2);
    CHECK(settle() == 0);
    CHECK(run("time: 2").get<Ticks<ours>>().value == 20);
    CHECK(run("{time: 2, pipeline: {clock: auto}}").get<Ticks<ours>>().value == 400);
    CHECK(run("{time: 2, pipeline: {clock: edge}}").get<Ticks<ours>>().value == 600);
    CHECK(run("{time: 2, pipeline: {clock: polyvem_edge}}").get<Ticks<ours>>().value == 20);
}

TEST_CASE_FIXTURE(LaterRelease, "a plugin's stage, setting and components live beside the newer ones of their names") {
    detail::register_setting<Time<theirs>>("time", "", all);
    add<Clock<theirs, theirs, 1000>>("clock", "reference");
    add<AddClocks>("sum", "reference");
    CHECK(settle() == 4);
    const World world = run("{time: 7, polyvem_time: 2, pipeline: {sum: true}}");
    CHECK(world.get<BothClocks>().value == 7020);
    CHECK(world.find("ticks")->data.get() == &world.get<Ticks<theirs>>());
    CHECK(run("time: 7").find<Ticks<ours>>() == nullptr);

    // A plugin for the later release comes second, and still finds the built-in stage.
    add<Clock<ours, ours, 30>>("clock", "mine");
    CHECK(settle() == 0);
    CHECK(run("{polyvem_time: 2, pipeline: {polyvem_clock: mine}}").get<Ticks<ours>>().value == 60);
}

TEST_CASE_FIXTURE(LaterRelease, "a name of release 0.1, or of another plugin, cannot be taken") {
    SUBCASE("an implementation of the release") {
        add<EarlyClock>("load", "tuned");
    }
    SUBCASE("a stage of the release") {
        all.stages.push_back({.name = "load"});
    }
    SUBCASE("two plugins") {
        add<EarlyClock>("clock", "edge");
        CHECK(settle() == 1);
        add<EarlyClock>("clock", "edge");
    }
    CHECK_REFUSED(settle(), "registered twice");
}

} // namespace
} // namespace polyvem::later_release

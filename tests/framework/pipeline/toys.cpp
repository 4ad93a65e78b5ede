#include "tests/framework/pipeline/toys.hpp"

#include "framework/pipeline/run_context.hpp"
#include "framework/pipeline/stage.hpp"
#include "framework/support/atomic_file.hpp"

#include <mutex>
#include <set>

namespace polyvem::toys {
namespace {

std::mutex calls_mutex;
std::multiset<std::string> calls;

void called(const char* name) {
    const std::scoped_lock lock(calls_mutex);
    calls.insert(name);
}

#define TOY_COMPONENT(Type, name)                                                                                      \
    struct Type {                                                                                                      \
        double value = 0;                                                                                              \
        POLYVEM_COMPONENT(name, value)                                                                                 \
    }

TOY_COMPONENT(Matrix, "matrix");
TOY_COMPONENT(Load, "load");
TOY_COMPONENT(Shift, "shift");
TOY_COMPONENT(Edges, "edges");

struct Errors {
    double l2 = 0;

    void summarize(Summary& summary) const { summary.set("errors.l2", l2); }
    POLYVEM_COMPONENT("errors", l2)
};

struct Order {
    std::int64_t value = 1;

    static Order read(const Node& node, Node& resolved) {
        resolved = node.is_null() ? 1 : read_integer(node);
        return {read_integer(resolved)};
    }
    POLYVEM_COMPONENT("order", value)
};

struct Problem {
    double source = 0;

    static Problem read(const Node& node, Node& resolved) {
        check_keys(node, {"exact", "source"});
        resolved = node;
        resolved.at("source") = node.find("source") != nullptr ? read_real(*node.find("source")) : 0.0;
        return {read_real(resolved.at("source"))};
    }
    POLYVEM_COMPONENT("problem", source)
};

struct Generate {
    int cells = 10;
    Vec3 corner{};

    static void describe(Options<Generate>& options) {
        options.add("cells", &Generate::cells, "Cells").positive();
        options.add("corner", &Generate::corner, "Corner");
    }
    void operator()(Grid& grid) const {
        called("mesh");
        if (cells == 13) {
            warn("an unlucky mesh");
        }
        grid.count = cells;
    }
};

struct ReadFile {
    FilePath file;

    static void describe(Options<ReadFile>& options) { options.add("file", &ReadFile::file, "File"); }
    void operator()(Grid& /*grid*/) const { throw InputError(file.path + " is broken"); }
};

struct LowKernels {
    static constexpr OnlyFor only_for{"order", 1, 1};
    double factor = 2;

    static void describe(Options<LowKernels>& options) { options.add("factor", &LowKernels::factor, "Factor"); }
    void operator()(const Grid& grid, Kernels& kernels) const {
        called("kernels");
        kernels.value = factor * grid.count;
    }
};

struct HighKernels {
    static constexpr OnlyFor only_for{"order", 2};
    void operator()(const Edges& edges, const Order& order, Kernels& kernels) const {
        called("high_kernels");
        kernels.value = edges.value * static_cast<double>(order.value);
    }
};

struct MakeEdges {
    void operator()(const Grid& grid, Edges& edges) const {
        called("edges");
        edges.value = 7 * grid.count;
    }
};

struct MakeShift {
    void operator()(Shift& shift) const { shift.value = 0.5; }
};

struct MakeLoad {
    void operator()(const Grid& /*grid*/, const Problem& problem, const Shift* shift, Load& load) const {
        called("load");
        load.value = problem.source + (shift != nullptr ? shift->value : 0);
    }
};

struct Assemble {
    void operator()(const Kernels& kernels, Matrix& matrix) const {
        called("assembly");
        matrix.value = kernels.value + 1000;
    }
};

struct SolveDirectly {
    int limit = 1;

    static void describe(Options<SolveDirectly>& options) { options.add("limit", &SolveDirectly::limit, "Limit"); }
    void operator()(const Matrix& matrix, const Load& load, Answer& answer) const {
        called("direct");
        answer = {matrix.value + load.value, Counted<Grid>::alive};
    }
};

struct SolveFreely {
    int limit = 500;
    double tolerance = 0.25;
    int restart = 0;

    static void describe(Options<SolveFreely>& options) {
        options.add("limit", &SolveFreely::limit, "Limit");
        options.add("tolerance", &SolveFreely::tolerance, "Tolerance").positive();
        options.add("restart", &SolveFreely::restart, "By default, never").at_least(1);
    }
    void operator()(const Kernels& kernels, const Load& load, Answer& answer) const {
        called("free");
        if (limit == 0) {
            throw RunError("no convergence");
        }
        answer = {kernels.value + load.value + tolerance, Counted<Grid>::alive};
    }
};

struct ChooseSolver {
    static std::vector<std::string> candidates() { return {"direct", "free"}; }
    Choice operator()(const Grid& grid) const {
        return grid.count < 100 ? Choice{"direct", "small"} : Choice{"free", "large"};
    }
};

struct Measure {
    void operator()(const Kernels& kernels, Errors& errors) const { errors.l2 = 1 / kernels.value; }
};

struct Write {
    std::vector<std::string> components;

    static void describe(Options<Write>& options) { options.add("components", &Write::components, "More to read"); }
    std::vector<std::string> extra_reads() const { return components; }
    void operator()(const RunContext& context, const Answer& answer, const World& /*named*/) const {
        called("output");
        write_file(context.file("answer", ".txt"), std::to_string(answer.value));
    }
};

struct CloseLoop {
    void operator()(const Answer& /*answer*/, Shift& /*shift*/) const {}
};

Registry make_registry() {
    using detail::register_implementation;
    Registry toys;
    toys.stages = {{.name = "mesh",
                    .default_implementation = "plain",
                    .position = 10,
                    .section = "mesh",
                    .use_key = "generator",
                    .implied_by_key = "file"},
                   {.name = "kernels", .position = 20},
                   {.name = "load", .position = 30},
                   {.name = "assembly", .position = 40},
                   {.name = "errors", .position = 45, .goal = true, .only_with = "problem.exact"},
                   {.name = "solve", .default_implementation = "auto", .position = 50},
                   {.name = "output", .position = 60, .goal = true, .section = "output"}};
    detail::register_setting<Order>("order", "", toys);
    detail::register_setting<Problem>("problem", "", toys);
    register_implementation<Generate>("mesh", "plain", "", toys);
    register_implementation<Generate>("mesh", "fancy", "", toys);
    register_implementation<ReadFile>("mesh", "file", "", toys);
    register_implementation<LowKernels>("kernels", "reference", "", toys);
    register_implementation<HighKernels>("kernels", "reference", "", toys);
    register_implementation<LowKernels>("kernels", "tuned", "", toys);
    register_implementation<MakeLoad>("load", "reference", "", toys);
    register_implementation<Assemble>("assembly", "reference", "", toys);
    register_implementation<SolveDirectly>("solve", "direct", "", toys);
    register_implementation<SolveFreely>("solve", "free", "", toys);
    register_implementation<ChooseSolver>("solve", "auto", "", toys);
    register_implementation<Measure>("errors", "reference", "", toys);
    register_implementation<Write>("output", "reference", "", toys);
    // Nobody declares these, as with a plugin's.
    register_implementation<MakeEdges>("edges", "mine", "", toys);
    register_implementation<MakeShift>("shift", "mine", "", toys);
    register_implementation<Assemble>("rival", "mine", "", toys);
    register_implementation<CloseLoop>("loop", "mine", "", toys);
    return toys;
}

} // namespace

const Registry& registry() {
    static const Registry toys = make_registry();
    return toys;
}

std::string take_calls() {
    std::string all = join({calls.begin(), calls.end()}, " ");
    calls.clear();
    return all;
}

} // namespace polyvem::toys

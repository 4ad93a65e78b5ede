// Implementations that go wrong on request, each in cell 17 as the user numbers it, if it is about a cell at all.

#include "framework/pipeline/rules.hpp"
#include "stages/components/dofs.hpp"
#include "stages/components/problem.hpp"
#include "stages/components/projectors.hpp"
#include "stages/components/topology.hpp"

#include <csignal>
#include <limits>
#include <thread>

namespace polyvem {
namespace {

constexpr std::int64_t faulty_cell = 17;

/// The compiler cannot see that `stop` is never reached.
std::size_t recurse(std::size_t depth, const volatile std::size_t& stop) {
    const volatile std::size_t kept = depth;
    return depth == stop ? 0 : recurse(depth + 1, stop) + kept;
}

void break_down(const std::string& how) {
    if (how == "exception") {
        throw std::out_of_range("no such entry");
    }
    if (how == "number") {
        throw 17; // NOLINT(hicpp-exception-baseclass)
    }
    if (how == "overflow") {
        const volatile std::size_t never = std::numeric_limits<std::size_t>::max();
        recurse(0, never);
    }
    POLYVEM_ASSERT(how != "assertion");
    for (const auto& [name, signal] : {std::pair("segv", SIGSEGV), {"fpe", SIGFPE}, {"bus", SIGBUS}}) {
        if (how == name) {
            std::raise(signal);
        }
    }
}

struct FaultyWeights {
    std::string by = "nothing";

    static void describe(Options<FaultyWeights>& options) { options.add("by", &FaultyWeights::by, "The mistake"); }

    void operator()(const Topology& topology, const Dofs& dofs, CellStabilization& forms) const {
        if (by == "unsized") {
            return;
        }
        if (by != "filled_unsized") {
            forms.weight = Ragged<CellId, double>(dofs.cell_to_dofs.rows);
        }
        const auto fill = [&](CellId cell) {
            const std::span<double> weights = forms.weight[cell];
            const bool is_faulty = topology.cell_number[cell] == faulty_cell;
            std::fill(weights.begin(), weights.end() - (is_faulty && (by == "unset" || by == "added") ? 1 : 0), 0.25);
            if (is_faulty) {
                for (const auto& [name, value] : {std::pair("zero", 0.0), {"negative", -1.0}, {"nan", NAN}}) {
                    weights[2] = by == name ? value : weights[2];
                }
                if (by == "added") {
                    weights.back() += 1;
                }
                break_down(by);
            }
        };
        for_each(topology.cells(), fill, 1);
        if (by == "worker") {
            break_down_on_worker();
        }
        if (by == "own_thread") {
            std::thread(break_down, "segv").join();
        }
    }

    /// The calling thread waits in one block until another thread has taken the other.
    static void break_down_on_worker() {
        const std::thread::id caller = std::this_thread::get_id();
        const auto run = [&](std::size_t /*index*/) {
            while (std::this_thread::get_id() == caller) {
                std::this_thread::sleep_for(std::chrono::milliseconds(1));
            }
            break_down("overflow");
        };
        for_each_index(2, run, 1);
    }
};

/// Right at order 1 only, and it does not read what would tell.
struct WeightsOnVertices {
    void operator()(const Topology& topology, CellStabilization& forms) const {
        const Rows<CellId>& rows = topology.cell_to_vertices.rows;
        forms.weight = {rows, Array<double>(rows.total(), 0.25)};
    }
};

struct ConstOutput {
    void operator()(const CellStabilization& /*forms*/) const {}
};

template <class Input>
struct MutableInput {
    void operator()(Input& /*input*/, CellStabilization& /*forms*/) const {}
};

struct Notes {
    Column<CellId, double> value;

    POLYVEM_COMPONENT("notes", value)
};

struct Shares {
    Column<CellId, double> value;

    POLYVEM_COMPONENT("shares", value)
};

void check_shares(contract::Inspection& check, const Shares& /*shares*/, const Topology& topology) {
    check.field("value").count(topology.cells().size()).between(0, 1);
}

/// Writes the square root of its option into the faulty cell.
template <class Own>
struct OwnColumn {
    double square = 0;

    static void describe(Options<OwnColumn>& options) { options.add("square", &OwnColumn::square, "Of the value"); }

    void operator()(const Topology& topology, Own& own) const {
        own.value = Column<CellId, double>(topology.cells().size());
        for (const CellId cell : topology.cells()) {
            own.value[cell] = topology.cell_number[cell] == faulty_cell ? std::sqrt(square) : 0;
        }
    }
};

struct ConstOwnOutput {
    void operator()(const Notes& /*notes*/) const {}
};

} // namespace

POLYVEM_STAGE("stabilization", "faulty", FaultyWeights, "Goes wrong on request");
POLYVEM_STAGE("stabilization", "on_vertices", WeightsOnVertices, "Has too few weights above order 1");
POLYVEM_STAGE("stabilization", "const_output", ConstOutput, "Writes nothing");
POLYVEM_STAGE("stabilization", "mutable_topology", MutableInput<Topology>, "Writes its input");
POLYVEM_STAGE("stabilization", "mutable_problem", MutableInput<Problem>, "Writes a setting");
POLYVEM_STAGE("notes", "reference", OwnColumn<Notes>, "A component without rules");
POLYVEM_STAGE("notes", "const_output", ConstOwnOutput, "Writes nothing");
POLYVEM_STAGE("shares", "reference", OwnColumn<Shares>, "A component with rules");
POLYVEM_RULES(check_shares);

} // namespace polyvem

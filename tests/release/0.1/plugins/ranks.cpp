// A plugin for the tests of several ranks: stages that were written for one rank, and one that misbehaves on the last.

#include "framework/pipeline/run_context.hpp"
#include "framework/pipeline/stage.hpp"
#include "framework/support/atomic_file.hpp"
#include "stages/components/topology.hpp"
#include "stages/numerics/linear/conjugate_gradients.hpp"

#include <csignal>
#include <cstdlib>

using namespace polyvem;

struct Census {
    std::size_t cells = 0;

    void summarize(Summary& summary) const {
        summary.set("census.cells", cells);
        summary.set("census.dimension", 3);
    }

    POLYVEM_COMPONENT("census", cells)
};

struct CountCells {
    void operator()(const Topology& topology, const RunContext& context, Census& census) const {
        census.cells = topology.cells().size();
        write_file(context.file("census", ".txt"), std::to_string(census.cells));
    }
};

POLYVEM_STAGE("census", "reference", CountCells, "Counts the cells that it sees, and writes that down");

struct PlainSolver : IterationOptions {
    void operator()(const SystemData& data, const SystemMatrix& matrix, Solution& solution) const {
        const SetupTimer setup;
        const auto product = [&](const DofVector& in, DofVector& out) { return multiply(matrix, in, out); };
        const DofVector diagonal = diagonal_of(matrix);
        const ReducedSystem system(data, product, diagonal);
        solution = conjugate_gradients(system, Jacobi(diagonal, system.fixed()), *this, "plain", setup);
    }
};

POLYVEM_STAGE("solve", "plain", PlainSolver, "Conjugate gradients with the diagonal that it sees");

struct Mischief {
    POLYVEM_OPAQUE_COMPONENT("mischief")
};

struct LastRankMisbehaves {
    std::string by = "nothing";

    static void describe(Options<LastRankMisbehaves>& options) {
        options.add("by", &LastRankMisbehaves::by, "What the last rank does")
            .one_of({"nothing", "run", "input", "memory", "warning", "step", "death"});
    }

    void operator()(const Topology& /*topology*/, Mischief& /*done*/) const {
        if (this_rank() == rank_count() - 1) {
            misbehave();
        }
        over_ranks(1.0); // The others are waiting for it here.
    }

private:
    void misbehave() const {
        if (by == "run") {
            throw RunError("the last rank failed");
        }
        if (by == "input") {
            throw InputError("the last rank refused");
        }
        if (by == "memory") {
            throw std::bad_alloc();
        }
        if (by == "warning") {
            warn("the last rank has doubts");
        }
        if (by == "step") {
            wait_for_ranks();
        }
        // From the environment too, so that the config is the same when a test resumes.
        if (by == "death" && std::getenv("DEATH_IS_REAL") != nullptr) {
            std::raise(SIGKILL);
        }
    }
};

POLYVEM_STAGE("mischief", "reference", LastRankMisbehaves, "Misbehaves on the last rank");

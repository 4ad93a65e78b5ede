// A plugin for the tests of the program: a new stage with a component of its own, which misbehaves on request.

#include "framework/pipeline/stage.hpp"
#include "stages/components/mesh.hpp"

#include <csignal>
#include <cstdlib>

namespace polyvem {
namespace {

struct PointCount {
    std::size_t points = 0;

    void summarize(Summary& summary) const { summary.set("tripwire.points", points); }

    POLYVEM_COMPONENT("point_count", points)
};

struct Tripwire {
    std::string error = "none";

    static void describe(Options<Tripwire>& options) {
        options.add("error", &Tripwire::error, "What to throw").one_of({"none", "run", "input", "memory"});
    }

    void operator()(const Mesh& mesh, PointCount& count) const {
        count.points = mesh.points.size();
        // From the environment, so that the config is the same when a test resumes.
        const char* stop_at = std::getenv("STOP_AT_POINTS");
        if (stop_at != nullptr && stop_at == std::to_string(count.points)) {
            std::raise(SIGSTOP);
        }
        if (error == "run") {
            throw RunError("tripped");
        }
        if (error == "input") {
            throw InputError("tripped");
        }
        if (error == "memory") {
            throw std::bad_alloc();
        }
    }
};

} // namespace

POLYVEM_STAGE("tripwire", "counting", Tripwire, "Counts the points of the mesh");

} // namespace polyvem

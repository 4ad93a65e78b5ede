#include "stages/numerics/solvers/methods.hpp"
#include "stages/numerics/solvers/solver_stage.hpp"
#include "tests/support/problems.hpp"

#include <doctest/doctest.h>

namespace polyvem::test {
namespace {

TEST_CASE("a solver is set up once, solves for any load, and gains from a good guess") {
    const World world = run_quietly(simulation("{cells: 100}", "{exact: x + 2*y}", "{solve: cg}"));
    int set_ups = 0;
    const solvers::Method counted_jacobi{"cg", [&](const solvers::System& system) {
                                             ++set_ups;
                                             return solvers::jacobi_method().set_up(system);
                                         }};
    solvers::Solver solver(view_of<solvers::SystemSource>(world).system(), {counted_jacobi}, {});

    const auto& topology = world.get<Topology>();
    const DofVector no_load(solver.system().size(), 0.0);
    for (const double slope : {1.0, -3.0}) {
        DofVector exact(no_load.size());
        DofVector fixed_values(no_load.size());
        DofVector guess(no_load.size());
        for (const DofId dof : exact.ids()) {
            const Vec3 point = topology.position[VertexId(dof.value)];
            exact[dof] = slope * point.z + point.x;
            fixed_values[dof] = solver.system().fixed[dof] * exact[dof];
            guess[dof] = exact[dof] + 1e-8 * std::sin(dof.value);
        }
        const solvers::Outcome cold = solver.solve({no_load, fixed_values});
        const solvers::Outcome warm = solver.solve({no_load, fixed_values, &guess});
        CHECK(2 * warm.history.size() < cold.history.size());
        for (const solvers::Outcome* outcome : {&cold, &warm}) {
            const auto error = [&](DofId dof) { return std::abs(outcome->solution.values[dof] - exact[dof]); };
            CHECK(reduce(exact.ids(), 0.0, error, larger) < 2e-9);
        }
    }
    CHECK(set_ups == 1);
}

} // namespace
} // namespace polyvem::test

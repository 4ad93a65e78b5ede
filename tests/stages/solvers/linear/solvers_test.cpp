#include "framework/support/log.hpp"
#include "stages/numerics/linear/boomeramg.hpp"
#include "tests/support/problems.hpp"

#include <doctest/doctest.h>

namespace polyvem::test {
namespace {

const std::string voronoi_mesh = "{generator: voronoi, cells: 400, lloyd: 2}";

TEST_CASE("auto is direct for few unknowns, and matrix-free, without assembly, for many vertices to a cell") {
    const auto solved = [](const std::string& mesh) { return run_quietly(simulation(mesh, paper_problem)); };
    CHECK(solved("{generator: hex, cells: 1331}").get<Solution>().solver == "direct");
    CHECK(solved("{generator: hex, cells: 1728}").get<Solution>().solver == "matrix_free");
    CHECK(solved("{generator: tet, cells: 10368}").get<Solution>().solver == "multigrid");
    const World voronoi = solved(voronoi_mesh);
    CHECK(voronoi.get<Solution>().solver == "matrix_free");
    CHECK(voronoi.find<SystemMatrix>() == nullptr);
}

TEST_CASE("the residual that is reported is the true one, relative to the right-hand side") {
    for (const std::string solver : {"cg", "boomeramg", "matrix_free", "multigrid"}) {
        const Simulation experiment =
            simulation(voronoi_mesh, paper_problem, "{solve: {tolerance: 1e-5}}").set("pipeline.solve.use", solver);
        const LogRecorder silence;
        const World world = experiment.compute({"solution", "system_matrix"});
        const auto& dirichlet = world.get<Dirichlet>();
        const auto norm_of_rest = [&](const DofVector& values) {
            DofVector image(values.size());
            multiply(world.get<SystemMatrix>(), values, image);
            return std::sqrt(reduce(values.ids(), 0.0, [&](DofId dof) {
                const double rest = world.get<Load>().values[dof] + world.get<NeumannLoad>().values[dof] - image[dof];
                return dirichlet.fixed[dof] != 0 ? 0 : rest * rest;
            }));
        };
        const auto& solution = world.get<Solution>();
        CHECK(solution.residual <= 1e-5);
        CHECK(solution.history[solution.iterations() - 1] > 1e-5);
        CHECK(norm_of_rest(solution.values) / norm_of_rest(dirichlet.values) / solution.residual == doctest::Approx(1));
    }
}

TEST_CASE("a solver that does not converge fails the run") {
    for (const std::string solver : {"cg", "boomeramg", "matrix_free", "multigrid"}) {
        const auto failure = [&](const std::string& option, const std::string& problem = paper_problem) {
            return failure_of(voronoi_mesh, problem, "{solve: {use: " + solver + ", " + option + "}}");
        };
        CHECK(failure("max_iterations: 3").starts_with("run: " + solver + " did not converge: after 3 iterations"));
        CHECK(failure("tolerance: 1e-30").find("raise the tolerance") != std::string::npos);
        CHECK(failure("tolerance: 1e-8", "{exact: x*y, reaction: -100}").find("not positive definite") !=
              std::string::npos);
    }
}

TEST_CASE("zero data give the zero solution") {
    for (const std::string solver : {"direct", "cg", "boomeramg", "matrix_free", "multigrid"}) {
        const World world = run_quietly(simulation("{cells: 20}", "{exact: 0}").set("pipeline.solve.use", solver));
        CHECK(world.get<Errors>().max == 0);
        CHECK(world.get<Solution>().residual == 0);
    }
}

TEST_CASE("every setting of BoomerAMG leads to the same solution") {
    Simulation experiment = simulation("{generator: hex, cells: 729}", paper_problem, "{solve: {use: direct}}");
    const double expected = run_quietly(experiment).get<Errors>().l2;
    experiment.set("pipeline.solve.use", "boomeramg");
    const auto check_each = [&](const std::string& option, const std::vector<std::string>& values) {
        for (const std::string& value : values) {
            CAPTURE(value);
            const World world = run_quietly(Simulation(experiment).set("pipeline.solve." + option, value));
            CHECK(world.get<Errors>().l2 / expected == doctest::Approx(1).epsilon(1e-7));
        }
    };
    check_each("coarsening", AmgOptions::coarsenings());
    check_each("interpolation", AmgOptions::interpolations());
    check_each("smoother", AmgOptions::smoothers());
    check_each("max_levels", {"1", "2"});
    check_each("sweeps", {"2"});
    check_each("aggressive_levels", {"0", "3"});
}

TEST_CASE("a changed option of BoomerAMG takes effect where aggregation would take its place") {
    const auto history = [](const std::string& mesh, const std::string& solve) {
        return run_quietly(simulation(mesh, paper_problem, "{solve: {" + solve + "}}")).get<Solution>().history;
    };
    const std::string tetrahedra = "{generator: tet, cells: 10368}";
    CHECK(history(tetrahedra, "sweeps: 2") == history(tetrahedra, "use: boomeramg, sweeps: 2"));
    CHECK(history(voronoi_mesh, "max_levels: 1") != history(voronoi_mesh, "use: matrix_free"));
}

TEST_CASE("conductors that touch only at edges and corners stay coupled in the graph of cells") {
    const auto iterations = [](const std::string& contrast) {
        const std::string problem = "{source: 1, boundary: [{label: xmin, type: dirichlet, value: 0}], regions: "
                                    "[{where: sin(6*pi*x) * sin(6*pi*y) * sin(6*pi*z) > 0, diffusion: " +
                                    contrast + "}]}";
        return run_quietly(simulation("{generator: hex, cells: 1728}", problem)).get<Solution>().iterations();
    };
    CHECK(iterations("1e8") <= 2 * iterations("1"));
}

TEST_CASE("jumps and tensors cost the matrix-free solver at most twice the iterations") {
    const auto iterations = [](const std::string& coefficients) {
        const std::string problem = "{source: 1, boundary: [{type: dirichlet, value: 0}], " + coefficients + "}";
        return run_quietly(simulation("{generator: voronoi, cells: 1500, lloyd: 3}", problem,
                                      "{stabilization: dofi, solve: {use: matrix_free, tolerance: 1e-8}}"))
            .get<Solution>()
            .iterations();
    };
    const std::size_t plain = iterations("diffusion: 1");
    for (const std::string coefficients :
         {"regions: [{where: x > 0.5, diffusion: 1e6}]", "regions: [{where: sin(7*x) * sin(7*y) > 0, diffusion: 1e6}]",
          "regions: [{where: (x-0.5)^2 + (y-0.5)^2 + (z-0.5)^2 < 0.1, diffusion: 1e-6}]",
          "diffusion: [[3, 1, 0.5], [1, 2, -0.3], [0.5, -0.3, 1]]", "diffusion: [100, 1, 1]", "reaction: 1e5"}) {
        CAPTURE(coefficients);
        CHECK(iterations(coefficients) <= 2 * plain);
    }
}

} // namespace
} // namespace polyvem::test

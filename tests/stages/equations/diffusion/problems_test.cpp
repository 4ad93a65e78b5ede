#include "framework/support/log.hpp"
#include "stages/components/topology.hpp"
#include "tests/support/problems.hpp"

#include <doctest/doctest.h>

namespace polyvem::test {
namespace {

const std::string small_voronoi = "{generator: voronoi, cells: 60, lloyd: 1}";
const std::string small_grid = "{generator: hex, cells: 64}";
const std::string full_tensor = "diffusion: [[3, 1, 0.5], [1, 2, -0.3], [0.5, -0.3, 1]]";

/// The largest difference at a vertex from a function that the config does not mention.
template <class Function>
double distance_from(const World& world, const Function& expected) {
    const auto& topology = world.get<Topology>();
    double largest = 0;
    for (const VertexId vertex : topology.vertices()) {
        const double value = world.get<Solution>().values[DofId(vertex.value)];
        largest = std::max(largest, std::abs(value - expected(topology.position[vertex])));
    }
    return largest;
}

void check_exact_with_every_solver(const std::string& mesh, const std::string& problem) {
    for (const std::string solver : {"direct", "cg", "boomeramg", "matrix_free"}) {
        CAPTURE(problem);
        CAPTURE(solver);
        const World world = run_quietly(simulation(mesh, problem).set("pipeline.solve.use", solver));
        CHECK(world.get<Errors>().max < 1e-7);
        CHECK(world.get<Errors>().l2 < 1e-7);
        CHECK(world.get<Errors>().h1 < 1e-7);
    }
}

TEST_CASE("linear solutions are exact with a full tensor, with Robin and with pure Neumann conditions") {
    const std::string start = "{exact: 1 + 2*x - y + 3*z, " + full_tensor;
    check_exact_with_every_solver(small_voronoi, start + ", boundary: [{where: x == 0, type: neumann}]}");
    check_exact_with_every_solver(small_voronoi, start + ", boundary: [{type: robin, alpha: 2 + x*y}]}");
    check_exact_with_every_solver(small_voronoi, start + ", boundary: [{type: neumann}]}");
    check_exact_with_every_solver(small_voronoi, start + ", boundary: [{type: robin, alpha: 0}]}");
    check_exact_with_every_solver(small_voronoi, start + ", reaction: 1 + sin(x), boundary: [{type: neumann}]}");
}

TEST_CASE("a piecewise linear solution is exact across a jump of 1000") {
    const std::string start =
        "{exact: 'if(x < 0.5, x, 0.5 + (x - 0.5) / 1000) + y', boundary: [{where: y == 0, type: neumann}]";
    check_exact_with_every_solver(small_grid, start + ", regions: [{where: x > 0.5, diffusion: 1000}]}");
    check_exact_with_every_solver(small_grid, start + ", diffusion: 'if(x < 0.5, 1, 1000)'}");
}

TEST_CASE("without an exact solution the given values hold and the other faces are insulated") {
    // 2 u'' = 0, u(0) = 3, 2 u'(1) + 4 u(1) = 30: u = 3 + 3x.
    const LogRecorder log;
    const World world = simulation(small_voronoi, "{constants: {k: 2, a: 2*k}, diffusion: k, boundary: ["
                                                  " {label: xmin, type: Dirichlet, value: 3},"
                                                  " {label: 2, type: robin, alpha: a, value: 30*nx}]}")
                            .run();
    CHECK(distance_from(world, [](const Vec3& p) { return 3 + 3 * p.x; }) < 1e-10);
    CHECK(log.mentions("insulated"));
    CHECK(world.find<Errors>() == nullptr);

    const auto& fluxes = world.get<BoundaryFluxes>().entries;
    REQUIRE(fluxes.size() == 3);
    CHECK(fluxes[0].flux == doctest::Approx(6).epsilon(1e-10));
    CHECK(fluxes[1].flux == doctest::Approx(-6).epsilon(1e-10));
    CHECK(fluxes[2].flux == 0);
    CHECK(norm(world.get<CellFlux>().flux[CellId(7)] - Vec3{-6, 0, 0}) < 1e-9);
}

TEST_CASE("Dirichlet entries that share vertices each get their own flux") {
    const World world = run_quietly(simulation(small_voronoi, "{exact: 2*x - y + 3*z, " + full_tensor +
                                                                  ", boundary: [{label: xmax, type: dirichlet},"
                                                                  " {label: ymin, type: dirichlet}]}"));
    // The tensor times (2, -1, 3) is (6.5, -0.9, 4.3).
    const auto& fluxes = world.get<BoundaryFluxes>().entries;
    CHECK(fluxes[0].flux == doctest::Approx(-6.5).epsilon(1e-10));
    CHECK(fluxes[1].flux == doctest::Approx(-0.9).epsilon(1e-10));
    CHECK(fluxes[2].flux == doctest::Approx(7.4).epsilon(1e-10));
}

TEST_CASE("the fluxes balance the source and the reaction") {
    const std::string rest =
        " source: 6*x*y, boundary: [{where: z == 0, type: dirichlet, value: sin(3*x)},"
        " {where: x == 1, type: robin, alpha: 3, value: y}, {where: y == 0, type: neumann, value: 2}]}";
    const World plain = run_quietly(simulation(small_voronoi, "{diffusion: 1 + z," + rest));
    CHECK(plain.get<BoundaryFluxes>().outflow == doctest::Approx(1.5).epsilon(1e-11));
    CHECK(plain.get<BoundaryFluxes>().entries[2].flux == doctest::Approx(-2).epsilon(1e-12));

    const World absorbing = run_quietly(simulation(small_voronoi, "{reaction: 5," + rest));
    const auto& fluxes = absorbing.get<BoundaryFluxes>();
    CHECK(fluxes.absorbed > 1);
    CHECK(fluxes.outflow + fluxes.absorbed == doctest::Approx(1.5).epsilon(1e-11));
}

TEST_CASE("a floating part gets mean zero, and data that do not balance are reported") {
    const std::string boundary = "boundary: [{where: x == 0 || x == 1, type: neumann, value: nx}]}";
    for (const bool balanced : {true, false}) {
        const LogRecorder log;
        const World world = simulation(small_voronoi, (balanced ? "{" : "{source: 4, ") + boundary).run();
        CHECK(distance_from(world, [](const Vec3& p) { return p.x - 0.5; }) < 1e-10);
        CHECK(log.mentions("warning: the data do not balance") == !balanced);
        CHECK(world.get<BoundaryFluxes>().imbalance == doctest::Approx(balanced ? 0 : 4));
    }
}

TEST_CASE("where Dirichlet entries meet, the first holds") {
    const World world =
        run_quietly(simulation("{generator: hex, cells: 1}", "{boundary: [{label: ymax, type: dirichlet,"
                                                             " value: 5}, {type: dirichlet, value: 1}]}"));
    CHECK(distance_from(world, [](const Vec3& p) { return 1 + 4 * p.y; }) == 0);
}

TEST_CASE("a bad problem is refused with its cause") {
    const std::vector<std::pair<std::string, std::string>> cases = {
        {"{diffusion: x - 0.5}", "problem.diffusion: the diffusion is not positive definite at (0."},
        {"{diffusion: 0}", "not positive definite"},
        {"{diffusion: [[1, 2, 0], [2, 1, 0], [0, 0, 1]]}", "not positive definite"},
        {"{diffusion: [[1, 0.9, 0.9], [0.9, 1, 0], [0.9, 0, 1]]}", "not positive definite"},
        {"{diffusion: [[2, x, 0], [0, 2, 0], [0, 0, 1]]}", "not symmetric at (0."},
        {"{diffusion: [1, 2]}", "three rows of three"},
        {"{source: sqrt(x - 0.5)}", "problem.source"},
        {"{exact: 1 / x}", "problem.exact"},
        {"{exact: x, boundary: [{where: x == 2, type: neumann}]}", "'x == 2' matches no boundary face"},
        {"{exact: x, boundary: [{type: neumann}, {label: xmin, type: robin, alpha: 1}]}", "entries before it left"},
        {"{exact: x, boundary: [{label: xmni, type: neumann}]}", "did you mean 'xmin'"},
        {"{exact: x, boundary: [{type: neuman}]}", "did you mean 'neumann'"},
        {"{exact: x, boundary: [{type: robin}]}", "needs 'alpha'"},
        {"{exact: x, boundary: [{where: x == 0}]}", "needs a 'type'"},
        {"{boundary: [{type: dirichlet}]}", "needs a 'value'"},
        {"{regions: [{where: x > 3, diffusion: 2}]}", "matches no cell"},
        {"{regions: [{label: steel, diffusion: 2}]}", "no region label 'steel'"},
        {"{constants: {x: 1}}", "'x' is taken"},
        {"{constants: {a: x}}", "problem.constants.a"},
        {"{difusion: 2}", "did you mean 'diffusion'"}};
    for (const auto& entry : cases) {
        const std::string message = failure_of(small_grid, entry.first);
        CAPTURE(message);
        CAPTURE(entry.first);
        CHECK(message.starts_with("input: "));
        CHECK(message.find(entry.second) != std::string::npos);
    }
}

} // namespace
} // namespace polyvem::test

#include "stages/components/topology.hpp"
#include "tests/support/problems.hpp"

#include <doctest/doctest.h>

namespace polyvem::test {
namespace {

TEST_CASE("linear solutions are exact on every generator, with Neumann faces") {
    const std::string problem = "{exact: 1 + 2*x - 3*y + 0.5*z, reaction: 2,"
                                " boundary: [{label: [xmin, ymax, zmin], type: neumann}]}";
    for (const std::string mesh :
         {"voronoi", "voronoi, lloyd: 0", "voronoi, lloyd: 0, perturb: 0.2", "hex", "hex, perturb: 0.3", "tet",
          "tet, perturb: 0.2", "prism", "prism, lloyd: 0, perturb: 0.2", "voronoi, box: [-3, 5, 10, 11, 0, 0.5]"}) {
        for (const std::string stabilization : {"dofi", "diagonal", "trace"}) {
            CAPTURE(mesh);
            CAPTURE(stabilization);
            const World world = run_quietly(simulation("{cells: 70, generator: " + mesh + "}", problem)
                                                .set("pipeline.stabilization.use", stabilization));
            CHECK(world.get<Errors>().max < 1e-8);
            CHECK(world.get<Errors>().l2 < 1e-8);
            CHECK(world.get<Errors>().h1 < 1e-8);
        }
    }
}

Rates rates_on_voronoi(const std::string& problem) {
    return rates_between(run_quietly(simulation("{generator: voronoi, cells: 500, lloyd: 5}", problem)),
                         run_quietly(simulation("{generator: voronoi, cells: 4000, lloyd: 5}", problem)));
}

TEST_CASE("the paper's problem converges at full rates on Voronoi meshes") {
    const Rates rates = rates_on_voronoi(paper_problem);
    CHECK(rates.l2 >= 1.85);
    CHECK(rates.h1 >= 0.95);
}

TEST_CASE("so does a problem whose tensor, reaction and Robin coefficient vary") {
    const Rates rates = rates_on_voronoi("{exact: sin(pi*x) * cos(pi*y) * cos(pi*z), reaction: 1 + x*y,"
                                         " diffusion: [[2 + x, y/2, 0], [y/2, 1 + z^2, 0.1], [0, 0.1, exp(y)]],"
                                         " boundary: [{where: x == 0, type: robin, alpha: 1 + z}]}");
    CHECK(rates.l2 >= 1.85);
    CHECK(rates.h1 >= 0.95);
}

TEST_CASE("the errors are those of the interpolant where every vertex is fixed") {
    // On one unit cube x^2 projects to x: the squares of the errors are the integrals of (x^2 - x)^2 and (2x - 1)^2.
    const World world = run_quietly(simulation("{generator: hex, cells: 1}", "{exact: x^2}"));
    CHECK(world.get<Errors>().l2 == doctest::Approx(std::sqrt(1.0 / 30)).epsilon(1e-13));
    CHECK(world.get<Errors>().h1 == doctest::Approx(std::sqrt(1.0 / 3)).epsilon(1e-13));
    CHECK(world.get<Errors>().max == 0);
}

TEST_CASE("quadrature of degree 1 is the centroid of the whole cell") {
    for (const char* use : {"reference", "tuned"}) {
        const World world = run_quietly(
            simulation("{generator: hex, cells: 1}", "{source: x^2, reaction: 1}", "{load: {quadrature_degree: 1}}")
                .set("pipeline.load.use", use));
        for (const double entry : world.get<Load>().values) {
            CHECK(entry == doctest::Approx(0.25 / 8).epsilon(1e-14));
        }
    }
}

TEST_CASE("on tetrahedra the matrix is that of P1 finite elements") {
    const Simulation tetrahedra = simulation("{generator: tet, cells: 162, perturb: 0.2}", "{}");
    const World world = tetrahedra.compute({"topology"});
    const auto& topology = world.get<Topology>();
    DenseMatrix expected(topology.vertices().size(), std::vector<double>(topology.vertices().size()));
    for (const CellId cell : topology.cells()) {
        const std::span<const VertexId> vertices = topology.cell_to_vertices[cell];
        const auto edge = [&](std::size_t from, std::size_t to) {
            return topology.position[vertices[to % 4]] - topology.position[vertices[from % 4]];
        };
        // A hat function's gradient is normal to the opposite face and rises by 1 towards its vertex.
        const auto gradient = [&](std::size_t i) {
            const Vec3 normal = cross(edge(i + 1, i + 2), edge(i + 1, i + 3));
            return normal / dot(normal, edge(i + 1, i));
        };
        const double volume = std::abs(dot(edge(0, 1), cross(edge(0, 2), edge(0, 3)))) / 6;
        for (std::size_t i = 0; i < 4; ++i) {
            for (std::size_t j = 0; j < 4; ++j) {
                expected[topology.vertex_number[vertices[i]]][topology.vertex_number[vertices[j]]] +=
                    volume * dot(gradient(i), gradient(j));
            }
        }
    }
    CHECK(largest_difference(dense_matrix(tetrahedra), expected) < 1e-13);
}

} // namespace
} // namespace polyvem::test

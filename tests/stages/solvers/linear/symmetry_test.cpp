#include "framework/pipeline/stage.hpp"
#include "stages/numerics/linear/cell_graph.hpp"
#include "stages/numerics/linear/matrix_free_operator.hpp"
#include "stages/numerics/two_level/preconditioner.hpp"
#include "tests/support/problems.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <random>

namespace polyvem::test {
namespace {

const std::string problem_with_jump = "{source: 1, regions: [{where: x + y < 0.9, diffusion: 100}], "
                                      "boundary: [{label: xmin, type: dirichlet, value: 0}]}";

DofVector random_on_free(const DofMask& fixed, unsigned seed) {
    std::mt19937 random(seed);
    DofVector noise(fixed.size());
    for (const DofId dof : noise.ids()) {
        noise[dof] = (1 - fixed[dof]) * std::uniform_real_distribution(-1.0, 1.0)(random);
    }
    return noise;
}

void check_symmetry(const DofMask& fixed, LinearMap map) {
    const DofVector u = random_on_free(fixed, 1);
    const DofVector v = random_on_free(fixed, 2);
    DofVector of_u(u.size());
    DofVector of_v(u.size());
    const double scale = std::sqrt(map(u, of_u)) * std::sqrt(map(v, of_v));
    CHECK(std::abs(dot(v, of_u) - dot(u, of_v)) < 1e-8 * scale);
}

TEST_CASE("the graph of cells is symmetric where faces stand for vertices") {
    const World world = run_quietly(simulation("{generator: hex, cells: 1000}", problem_with_jump));
    const auto cells = view_of<CellOperator>(world);
    const DofMask& fixed = world.get<Dirichlet>().fixed;
    const Jacobi jacobi(MatrixFreeOperator(cells, world.get<RobinBlocks>()).diagonal(), fixed);
    CellGraphPreconditioner graph(cells, world.get<RobinBlocks>(), fixed, {}, 3,
                                  CellGraphPreconditioner::Coarse::aggregation);
    check_symmetry(fixed, [&](const DofVector& in, DofVector& out) { return graph(jacobi, in, out); });
}

TEST_CASE("two_level is symmetric with each of its cycles") {
    using Coarse = TwoLevelPreconditioner::Coarse;
    const World world = run_quietly(simulation("{generator: voronoi, cells: 40}", problem_with_jump).set("order", "2"));
    const DofMask& fixed = world.get<Dirichlet>().fixed;
    for (const Coarse coarse : {Coarse::boomeramg, Coarse::aggregation, Coarse::cell_graph}) {
        TwoLevelPreconditioner inverse(view_of<CellOperator>(world), view_of<Unknowns>(world), world.get<FaceBases>(),
                                       world.get<RobinBlocks>(), DofMask(Array<std::uint8_t>::copy_of(fixed)), {}, 1,
                                       coarse);
        check_symmetry(fixed, [&](const DofVector& in, DofVector& out) { return inverse(in, out); });
    }
}

TEST_CASE("the products of the packed cells' blocks add up to the whole product") {
    const World world = run_quietly(simulation("{generator: hex, cells: 1000}", problem_with_jump));
    const auto cells = view_of<CellOperator>(world);
    DofVector diagonal;
    const PackedCells packed(cells, diagonal);
    const DofVector in = random_on_free(world.get<Dirichlet>().fixed, 3);
    DofVector whole(in.size());
    DofVector summed(in.size(), 0.0);
    const double energy = packed.multiply(in, whole);
    const auto add = [&](IdRange<CellId> block) { return packed.add_products(block, in, summed); };
    CHECK(cells.dofs.colouring.sum_over_blocks(add) == doctest::Approx(energy).epsilon(1e-12));
    CHECK(reduce(in.ids(), 0.0, [&](DofId dof) { return std::abs(whole[dof] - summed[dof]); }) < 1e-10);
}

} // namespace
} // namespace polyvem::test

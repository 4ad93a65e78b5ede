#include "stages/components/diagnostics.hpp"

#include "tests/support/problems.hpp"

#include <doctest/doctest.h>

#include <numbers>

namespace polyvem::test {
namespace {

TEST_CASE("the condition number on a grid of tetrahedra is that of the seven-point Laplacian") {
    // With n cubes to a side its eigenvalues are (4 / n) times the sum over the axes of sin^2(k pi / 2n), 0 < k < n.
    for (const int n : {2, 3, 12}) {
        const World world = run_quietly(simulation("{generator: tet, cells: " + std::to_string(6 * n * n * n) + "}",
                                                   "{exact: x}", "{condition_number: true}"));
        const double angle = std::numbers::pi / (2 * n);
        CHECK(world.get<ConditionNumber>().smallest == doctest::Approx(12.0 / n * std::pow(std::sin(angle), 2)));
        CHECK(world.get<ConditionNumber>().largest == doctest::Approx(12.0 / n * std::pow(std::cos(angle), 2)));
    }
}

TEST_CASE("an estimate that has not settled is not a result") {
    CHECK(failure_of("{cells: 100}", "{exact: x}", "{condition_number: {max_steps: 5}}")
              .starts_with("run: condition_number did not converge"));
}

// On the unit cube the linear functions have the eigenvalue 1/2, and the four hourglass modes the weight, sqrt(3).
TEST_CASE("a cube has the eigenvalues of its linear and its hourglass modes") {
    const World world = run_quietly(simulation("{generator: hex, cells: 1}", "{exact: x}", "{cell_eigenvalues: true}"));
    CHECK(world.get<CellEigenvalues>().smallest[CellId(0)] == doctest::Approx(0.5).epsilon(1e-13));
    CHECK(world.get<CellEigenvalues>().largest_of_all == doctest::Approx(std::sqrt(3.0)).epsilon(1e-13));
}

TEST_CASE("the stabilization's energy is that of the hourglass part") {
    // xy = (x + y) / 2 - 1/4 + an hourglass mode that is +-1/4 at the eight vertices.
    const World world =
        run_quietly(simulation("{generator: hex, cells: 1}", "{exact: x*y}", "{stabilization_energy: true}"));
    const auto& energy = world.get<StabilizationEnergy>();
    CHECK(energy.consistency == doctest::Approx(0.5).epsilon(1e-13));
    CHECK(energy.stabilization == doctest::Approx(std::sqrt(3.0) / 2).epsilon(1e-13));
    CHECK(energy.share[CellId(0)] == doctest::Approx(std::sqrt(3.0) / (1 + std::sqrt(3.0))).epsilon(1e-13));
}

} // namespace
} // namespace polyvem::test

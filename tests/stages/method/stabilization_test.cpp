#include "stages/components/projectors.hpp"
#include "tests/support/problems.hpp"

#include <doctest/doctest.h>

namespace polyvem::test {
namespace {

// On a box a x b x c, every g_i is (+-1/a, +-1/b, +-1/c) / 4, so the consistency diagonal is
// abc (1/a^2 + 1/b^2 + 1/c^2) / 16 times the diffusion.
double weight_on_box(const std::string& box, const std::string& stabilization) {
    const World world = simulation("{generator: hex, cells: 1, box: " + box + "}", "{diffusion: 7}",
                                   "{stabilization: " + stabilization + "}")
                            .compute({"cell_stabilization"});
    return world.get<CellStabilization>().weight.values[5];
}

TEST_CASE("each stabilization has its weight, times the diffusion and its scale") {
    const std::string cube = "[0, 2, 0, 2, 0, 2]";
    const std::string plate = "[0, 1, 0, 1, 0, 0.01]";
    const double cube_diagonal = 8 * 0.75 / 16;
    const double plate_diagonal = 0.01 * 10002 / 16;
    CHECK(weight_on_box(cube, "{use: dofi, scale: 3}") == doctest::Approx(21 * std::sqrt(12.0)));
    CHECK(weight_on_box(cube, "{use: trace, scale: 3}") == doctest::Approx(21 * cube_diagonal));
    CHECK(weight_on_box(cube, "{use: diagonal, scale: 3}") == doctest::Approx(21 * std::sqrt(12.0)));
    CHECK(weight_on_box(plate, "{use: diagonal}") == doctest::Approx(7 * plate_diagonal));
    CHECK(weight_on_box(cube, "{use: formula, scale: 3, weight: volume / h^2 + diagonal + unknowns * mean_diagonal}") ==
          doctest::Approx(21 * (8.0 / 12 + 9 * cube_diagonal)));
}

TEST_CASE("a formula for the weight must not be negative and know its names") {
    const auto failure = [](const std::string& weight) {
        return failure_of("{generator: hex, cells: 8}", paper_problem,
                          "{stabilization: {use: formula, weight: " + weight + "}}");
    };
    CHECK(failure("h - 5").find("a weight must not be negative") != std::string::npos);
    CHECK(failure("volme").find("'volume'") != std::string::npos);
}

} // namespace
} // namespace polyvem::test

#include "stages/numerics/quadrature_rules.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <random>

namespace polyvem {
namespace {

// On a simplex of dimension d, the mean of the product of lambda_i^(a_i) is d! prod(a_i!) / (d + sum of a_i)!.
template <std::size_t Corners>
void check_rule(const std::vector<QuadraturePoint<Corners>>& rule, int degree) {
    std::mt19937 random(degree);
    for (int trial = 0; trial < 100; ++trial) {
        std::array<int, Corners> powers{};
        const std::size_t corners_used = 1 + trial % Corners;
        for (int factor = 0; factor < degree; ++factor) {
            ++powers[(trial / Corners + random() % corners_used) % Corners];
        }
        double expected = std::tgamma(Corners) / std::tgamma(Corners + degree);
        for (const int power : powers) {
            expected *= std::tgamma(power + 1);
        }
        double mean = 0;
        for (const auto& [share, weight] : rule) {
            double term = weight;
            for (std::size_t corner = 0; corner < Corners; ++corner) {
                term *= std::pow(share[corner], powers[corner]);
            }
            mean += term;
        }
        CHECK(mean / expected == doctest::Approx(1).epsilon(1e-13));
    }
    for (const auto& [share, weight] : rule) {
        REQUIRE(std::min(weight, *std::min_element(share.begin(), share.end())) > 0);
    }
}

TEST_CASE("rules are exact to their degree, with inner points and positive weights") {
    for (int degree = 1; degree <= highest_quadrature_degree; ++degree) {
        CAPTURE(degree);
        check_rule(segment_rule(degree), degree);
        if (degree <= 14 || degree == highest_quadrature_degree) {
            check_rule(triangle_rule(degree), degree);
            check_rule(tetrahedron_rule(degree), degree);
        }
    }
}

} // namespace
} // namespace polyvem

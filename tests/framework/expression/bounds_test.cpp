#include "framework/expression/formula.hpp"
#include "tests/framework/expression/random_formula.hpp"

#include <doctest/doctest.h>

#include <array>
#include <cmath>

namespace polyvem {
namespace {

void check_bounds_in_a_random_box(const std::string& text, std::mt19937& random) {
    INFO(text);
    std::uniform_real_distribution<double> share(0, 1);
    const Formula formula = Formula::parse(text);
    std::array<Formula::Range, 3> box{};
    for (Formula::Range& range : box) {
        range.lower = 2 * share(random) - 1;
        range.upper = range.lower + share(random) * share(random) * (1 - range.lower);
    }
    const Formula::Range bounds = formula.bounds(box);
    for (int sample = 0; sample < 20; ++sample) {
        Vec3 point{};
        for (int axis = 0; axis < 3; ++axis) {
            point[axis] = std::lerp(box[axis].lower, box[axis].upper, share(random));
        }
        const double value = formula(point);
        REQUIRE(value >= bounds.lower - 1e-12);
        REQUIRE(value <= bounds.upper + 1e-12);
    }
}

TEST_CASE("the values of a formula lie within its bounds") {
    std::mt19937 random(1);
    for (int trial = 0; trial < 400; ++trial) {
        check_bounds_in_a_random_box(test::random_formula(random, 1 + trial % 4), random);
    }
    for (const char* text : {"if(x < y and not y > z or x == z, 1, -2)", "mod(5*x, 2) + mod(y, -0.7)", "atan2(x, y)",
                             "tan(3*x)", "floor(3*x) * sign(y)", "x^-3 + y^-2", "x^7 - y^6", "1 / x", "cos(9*x)"}) {
        for (int trial = 0; trial < 50; ++trial) {
            check_bounds_in_a_random_box(text, random);
        }
    }
}

TEST_CASE("bounds show a narrow peak, and rule it out elsewhere") {
    const Formula ball = Formula::parse("if((x - 0.3)^2 + y^2 < 1e-12, 5, 0)");
    CHECK(ball.bounds(std::array<Formula::Range, 2>{{{0, 1}, {-1, 1}}}).upper == 5);
    CHECK(ball.bounds(std::array<Formula::Range, 2>{{{0.31, 1}, {-1, 1}}}).upper == 0);
}

} // namespace
} // namespace polyvem

#include "framework/expression/formula.hpp"
#include "tests/framework/expression/random_formula.hpp"

#include <doctest/doctest.h>

namespace polyvem {
namespace {

/// Of fourth order.
double central_difference(const Formula& formula, const Vec3& point, int axis) {
    constexpr double step = 1e-4;
    const auto at = [&](double steps) {
        Vec3 moved = point;
        moved[axis] += steps * step;
        return formula(moved);
    };
    return (8 * (at(1) - at(-1)) - (at(2) - at(-2))) / (12 * step);
}

Formula laplacian_of(const Formula& u) {
    return u.derivative(0).derivative(0) + u.derivative(1).derivative(1) + u.derivative(2).derivative(2);
}

TEST_CASE("first and second derivatives of random formulas agree with differences") {
    std::mt19937 random(1);
    std::uniform_real_distribution<double> coordinate(-1, 1);
    for (int trial = 0; trial < 600; ++trial) {
        const std::string text = test::random_formula(random, 1 + trial % 4);
        INFO(text);
        Formula formula = Formula::parse(text);
        const Vec3 point{coordinate(random), coordinate(random), coordinate(random)};
        for (int order = 1; order <= 2; ++order) {
            const int axis = static_cast<int>(random() % 3);
            const Formula slope = formula.derivative(axis);
            CHECK(slope(point) == doctest::Approx(central_difference(formula, point, axis)).epsilon(1e-8));
            formula = slope;
        }
    }
}

TEST_CASE("derivatives are finite and right at awkward points") {
    struct Case {
        const char* text;
        double x;
        double first;
        double second;
    };
    const Case cases[] = {{"x^2", 0, 0, 2},
                          {"x^2", -3, -6, 2},
                          {"x^3", -2, 12, -12},
                          {"x^2.5", 0, 0, 0},
                          {"x^2.5", 4, 20, 7.5},
                          {"abs(x)", -2, -1, 0},
                          {"abs(x)^2", 0, 0, 2},
                          {"abs(x)^3", -2, -12, 12},
                          {"if(x > 0, sqrt(x), x^2)", -1, -2, 2},
                          {"if(x > 0, x*log(x), 0)", 0, 0, 0},
                          {"sqrt(max(x, 0))", -1, 0, 0},
                          {"max(0, 1 - x^2)^1.5", 2, 0, 0},
                          {"x + sqrt(y)", 1, 1, 0},
                          {"floor(x)*x + (x > 1)", 2.5, 2, 0}};
    for (const Case& one : cases) {
        INFO(std::string(one.text), " at ", one.x);
        const auto [text, x, first, second] = one;
        const Formula slope = Formula::parse(text).derivative(0);
        CHECK(slope(Vec3{x, 0, 0}) == doctest::Approx(first).epsilon(1e-14));
        CHECK(slope.derivative(0)(Vec3{x, 0, 0}) == doctest::Approx(second).epsilon(1e-14));
    }
}

TEST_CASE("a derivative that vanishes is the constant zero") {
    for (const char* text : {"log(y)/z", "y^z", "if(x < 1, sqrt(y), 2)", "floor(x)", "atan2(y, z)", "mod(y, z)"}) {
        CHECK(Formula::parse(text).derivative(0).constant_value() == 0);
    }
    for (const char* text : {"1 + 2*x - y/3 + z", "x^2 - y^2 + x*y*z", "exp(x)*sin(y)", "x^3 - 3*x*y^2"}) {
        CHECK(laplacian_of(Formula::parse(text)).constant_value() == 0);
    }
}

TEST_CASE("the Laplacian of a product of waves is a multiple of it") {
    const Formula u = Formula::parse("sin(pi*x) * cos(pi*y) * cos(pi*z)");
    CHECK(laplacian_of(u).term_count() == u.term_count() + 2);
}

TEST_CASE("derivatives grow linearly with the depth of a formula") {
    std::string text = "x";
    for (int depth = 0; depth < 150; ++depth) {
        text.insert(0, "sin(x*").append(")/hypot(x, y)");
    }
    const Formula formula = Formula::parse(text);
    CHECK(formula.derivative(0).derivative(1).term_count() < 25 * formula.term_count());
}

} // namespace
} // namespace polyvem

#include "framework/expression/formula_batch.hpp"
#include "tests/framework/expression/random_formula.hpp"

#include <doctest/doctest.h>
#include <hwy/targets.h>

#include <array>
#include <cmath>
#include <functional>
#include <limits>
#include <numbers>

namespace polyvem {
namespace {

using PointColumns = std::array<std::vector<double>, 3>;

void on_every_instruction_set(const std::function<void()>& test) {
    for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
        INFO(std::string(hwy::TargetName(target)));
        hwy::SetSupportedTargetsForTest(target);
        test();
    }
    hwy::SetSupportedTargetsForTest(0);
}

/// The arrays are exactly as long as they must be, so that AddressSanitizer sees any overrun.
std::vector<std::vector<double>> batch_values(const std::vector<Formula>& formulas, const PointColumns& points) {
    std::vector<std::vector<double>> values(formulas.size(), std::vector<double>(points[0].size()));
    std::vector<double*> outputs;
    outputs.reserve(values.size());
    for (std::vector<double>& column : values) {
        outputs.push_back(column.data());
    }
    const std::array inputs{points[0].data(), points[1].data(), points[2].data()};
    FormulaBatch(formulas).evaluate(inputs, outputs, points[0].size());
    return values;
}

PointColumns random_columns(std::mt19937& random, std::size_t count, double reach = 1) {
    PointColumns points;
    for (std::vector<double>& column : points) {
        column.resize(count);
        for (double& value : column) {
            value = std::uniform_real_distribution<double>(-reach, reach)(random);
        }
    }
    return points;
}

/// Against the standard library, relative to the value plus `floor`.
double largest_batch_error(const std::vector<Formula>& formulas, const PointColumns& points, double floor) {
    const auto values = batch_values(formulas, points);
    double largest = 0;
    for (std::size_t f = 0; f < formulas.size(); ++f) {
        for (std::size_t p = 0; p < points[0].size(); ++p) {
            const double expected = formulas[f](Vec3{points[0][p], points[1][p], points[2][p]});
            largest = std::max(largest, std::abs(values[f][p] - expected) / (std::abs(expected) + floor));
        }
    }
    return largest;
}

TEST_CASE("a batch of random formulas gives the scalar values, whatever its size") {
    on_every_instruction_set([] {
        std::mt19937 random(2);
        for (int trial = 0; trial < 130; ++trial) {
            const std::size_t count = std::array{0, 1, 3, 7, 8, 9, 17, 63, 515}[trial % 9];
            const std::string text = test::random_formula(random, 1 + trial % 4);
            INFO(text, " at ", count, " points");
            const Formula u = Formula::parse(text);
            const std::vector formulas{u, u.derivative(0), u.derivative(1).derivative(2),
                                       u, Formula(3),      Formula::variable(1)};
            CHECK(largest_batch_error(formulas, random_columns(random, count), 1) < 1e-12);
        }
    });
}

TEST_CASE("sines and cosines are within three units in the last place, next to roots and far out") {
    on_every_instruction_set([] {
        std::mt19937 random(3);
        const Formula sine = Formula::parse("sin(x)");
        const Formula cosine = Formula::parse("cos(x)");
        for (const double reach : {1e-200, 4.0, 1e3, 2e9, 1e300}) {
            PointColumns points = random_columns(random, 2001, reach);
            for (std::size_t p = 0; p < 500; ++p) {
                points[0][p] = std::round(points[0][p]) * (std::numbers::pi / 2);
            }
            for (const auto& formulas : {std::vector{sine}, std::vector{cosine}, std::vector{cosine, sine}}) {
                CHECK(largest_batch_error(formulas, points, 1e-300) <= 1.5 * std::numeric_limits<double>::epsilon());
            }
        }
    });
}

TEST_CASE("every operation agrees with the scalar one on extreme and undefined values") {
    std::vector<std::string> texts = {"x < y", "x <= y", "x == y", "x != y",   "x && y", "x || y",   "!x",    "x/y",
                                      "x^2",   "x^-3",   "x^1.5",  "x^(-0.5)", "x^0.3",  "x^(-0.3)", "x^100", "x - y"};
    for (const auto& [name, operation] : expression::functions()) {
        const std::array arguments{"(x)", "(x, y)", "(x, y, z)"};
        texts.push_back(std::string(name) + arguments[operand_count(operation) - 1]);
    }
    constexpr double infinity = std::numeric_limits<double>::infinity();
    const std::array specials{0.0,  -0.0, 1e-310, 1e-30,  0.5,   1.0,      -1.0,
                              -2.5, 30.0, 708.0,  -708.0, 1e200, infinity, std::nan("")};
    on_every_instruction_set([&] {
        for (const std::string& text : texts) {
            const Formula formula = Formula::parse(text);
            const FormulaBatch batch({formula});
            const bool unary = text.find('y') == std::string::npos;
            for (const double x : specials) {
                for (const double y : std::span(specials).first(unary ? 1 : specials.size())) {
                    INFO(text, " at ", x, ", ", y);
                    const double z = 7;
                    double value = 0;
                    const auto evaluate = [&] { batch.evaluate(std::array{&x, &y, &z}, std::array{&value}, 1); };
                    double expected = 0;
                    try {
                        expected = formula(Vec3{x, y, z});
                    } catch (const InputError&) {
                        CHECK_THROWS_AS(evaluate(), InputError);
                        continue;
                    }
                    CHECK_NOTHROW(evaluate());
                    CHECK(std::abs(value - expected) <= 1e-14 * std::abs(expected) + 1e-320);
                }
            }
        }
    });
}

TEST_CASE("a value does not depend on its place or its neighbours") {
    on_every_instruction_set([] {
        std::mt19937 random(4);
        const std::vector formulas{Formula::parse("sin(x)*cos(x) + sin(3*y) + exp(-z^2) + abs(z)^0.3")};
        PointColumns points = random_columns(random, 37);
        points[0][5] = 1e18;
        points[1][20] = 1e12;
        points[2][33] = 1e3;
        const std::vector<double> together = batch_values(formulas, points)[0];
        for (std::size_t p = 0; p < together.size(); ++p) {
            CHECK(batch_values(formulas, {{{points[0][p]}, {points[1][p]}, {points[2][p]}}})[0][0] == together[p]);
        }
    });
}

TEST_CASE("the first point that is not finite is named") {
    on_every_instruction_set([] {
        PointColumns points;
        points.fill(std::vector(1003, 1.0));
        points[1][1001] = -2;
        points[0][1002] = 0;
        const std::vector formulas{Formula::parse("1/x", {"first"}), Formula::parse("sqrt(y)", {"second"})};
        CHECK_THROWS_WITH_AS(batch_values(formulas, points),
                             "second is not finite at (x, y, z) = (1, -2, 1): it is undefined", InputError);
    });
}

TEST_CASE("a product of waves and its gradient share three sine-cosine loops") {
    const Formula u = Formula::parse("sin(pi*x) * cos(pi*y) * cos(pi*z)");
    const std::size_t products = 7;
    CHECK(FormulaBatch({u, u.derivative(0), u.derivative(1), u.derivative(2)}).loop_count() == 3 + products);
}

} // namespace
} // namespace polyvem

#include "framework/expression/formula.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <numbers>

namespace polyvem {
namespace {

double value_at_235(std::string_view text) {
    return Formula::parse(text)(Vec3{2, 3, 5});
}

std::string formula_error(std::string_view text) {
    try {
        Formula::parse(text, {"problem.exact", {"job.yaml", 7, 10}})(Vec3{2, 3, 5});
    } catch (const InputError& error) {
        return error.what();
    }
    return "no error";
}

std::string repeated_text(std::string_view part, int times) {
    std::string text;
    for (int i = 0; i < times; ++i) {
        text += part;
    }
    return text;
}

TEST_CASE("formulas mean what they do on paper") {
    constexpr double pi = std::numbers::pi;
    // clang-format off
    const std::pair<const char*, double> cases[] = {
        {"x + y*z", 17}, {"z - y - x", 0}, {"60/z/y", 4}, {"-x^2", -4}, {"x^y^2", 512}, {"x^-1", 0.5}, {"x**y", 8},
        {"x.^2.*y./z", 2.4}, {"2.^x", 4}, {"1./x", 0.5}, {"--x", 2}, {"x*-y", -6}, {"+x", 2}, {"x + y - x", 3},
        {"1.0D+01 + 1d-1 + .5E1 + 1_000", 1015.1}, {"SIN(Pi/X)", 1}, {"−x² × y · z ÷ 2", -30}, {"x⁻¹ + 1e−1", 0.6},
        {"√(x + 2)*π", 2 * pi}, {"x\u00a0+\t\ny", 5}, {"x ≤ 2 ∧ y ≥ 3 ∧ z ≠ 4", 1}, {"x ~= 2", 0}, {"x > 2", 0},
        {"1 < x < 3", 1}, {"3 < x < 4", 0}, {"z > y >= 3 > x", 1}, {"0 < z < 4", 0}, {"x == 2 | y == 0 & z == 0", 1},
        {"NOT x < 1 And y < 4", 1}, {"x < 1 or not y", 0}, {"7 * !(x < 1)", 7}, {"if(x<1,5,6)", 6},
        {"mod(-x, z)", 3}, {"mod(x, -z)", -3}, {"min(z, x, y)", 2}, {"max(x, z, y)", 5}, {"hypot(x, y, 6)", 7},
        {"floor(-z/2) + ceil(z/2) + round(z/2)", 3}, {"sign(-x) + abs(-y)", 2}, {"cbrt(-x^3)", -2}, {"pow(-x, 3)", -8},
        {"atan2(x, -x)", 3 * pi / 4}, {"atan2(-(x - 2), -1)", pi}, {"ln(exp(x)) + log2(x) + log10(x*z)", 4},
        {"x < 0 && log(-x) < 1", 0}, {"x > 0 || log(-x) < 1", 1}, {"if(x > 0, 1, log(-1))", 1},
        {"1e200 * (x * 1e-300 * y) * 1e200", 6e100}};
    // clang-format on
    for (const auto& [text, expected] : cases) {
        const std::string formula = text;
        INFO(formula);
        CHECK(value_at_235(formula) == doctest::Approx(expected).epsilon(1e-14));
    }
}

TEST_CASE("a bad formula is refused with its cause") {
    // clang-format off
    const std::pair<const char*, const char*> cases[] = {
        {"", "empty"}, {"2x", "needs '*'"}, {"2π", "needs '*'"}, {"(x)(y)", "needs '*'"}, {"x = 0", "'=='"},
        {"0,5*x", "decimal comma"}, {"sin(0,5*x)", "decimal comma"}, {"max(0,5, x)", "decimal comma"},
        {"x < y > z", "one direction"}, {"x == y == 0", "one direction"}, {"!x < 1", "!(a < b)"},
        {"sinn(x)", "did you mean 'sin'"}, {"pii", "did you mean 'pi'"}, {"e^x", "exp(x)"}, {"sin x", "brackets"},
        {"sin(x, y)", "1 argument, not 2"}, {"min(x)", "at least 2"}, {"(x", "never closed"}, {"x)", "closes nothing"},
        {"x +", "ends where"}, {"x * / y", "missing before '/'"}, {"|x|", "abs(x)"}, {"1e999", "range"},
        {"x ∞", "'∞'"}, {"x\xff", "UTF-8"}, {"x⁻", "not a number"}, {"1.2.3", "operator is missing"}};
    // clang-format on
    for (const auto& [text, cause] : cases) {
        const std::string message = formula_error(text);
        INFO(message);
        CHECK(message.find(cause) != std::string::npos);
    }
}

TEST_CASE("the caret counts characters, also in a long formula") {
    CHECK(formula_error("π×x² + $") == "job.yaml:7:10: problem.exact: unexpected character '$'\n"
                                       "    π×x² + $\n"
                                       "           ^");
    const std::string message = formula_error(repeated_text("x+", 500) + "$" + repeated_text("+y", 500));
    const std::size_t shown = message.find('\n');
    const std::size_t caret = message.rfind('\n');
    CHECK(message.size() < 300);
    CHECK(message.rfind('$') - shown == message.rfind('^') - caret);
}

TEST_CASE("an undefined value is never simplified or compared away") {
    for (const char* text : {"0*log(-1)", "0*log(-x)", "log(-x) - log(-x)", "y + log(-x) - log(-x)", "log(-x)^0",
                             "1^log(-x)", "0/(x - 2)", "min(1, log(-x))", "max(log(-x), 1)", "log(-x) > 0",
                             "if(log(-x), 1, 1)", "sign(sqrt(-x))", "x > 0 && log(-x) < 1"}) {
        INFO(std::string(text));
        CHECK(formula_error(text).find("not finite") != std::string::npos);
    }
    CHECK(formula_error("1/(x - 2)") ==
          "job.yaml:7:10: problem.exact is not finite at (x, y, z) = (2, 3, 5): it is infinite");
}

TEST_CASE("length and nesting have limits, and below them the stack is safe") {
    CHECK(value_at_235(repeated_text("(", 200) + "x" + repeated_text(")", 200)) == 2);
    for (const char* opening : {"(", "-", "!", "not ", "x^", "sin("}) {
        CHECK(formula_error(repeated_text(opening, 201) + "x").find("200 deep") != std::string::npos);
    }
    CHECK(formula_error(repeated_text("x+", 50'000) + "x").find("100000 bytes") != std::string::npos);
    const Formula long_product = Formula::parse(repeated_text("x*", 10'000) + "x");
    CHECK(long_product.derivative(0)(Vec3{1, 0, 0}) == 10'001);
}

TEST_CASE("constants and other variables have names") {
    const FormulaNames names{{"h", "volume"}, {{"E", 7}, {"e", 11}, {"κ", 13}}};
    CHECK(Formula::parse("E*H + e*Volume + κ", {}, names)(std::vector{2.0, 3.0}) == 60);
    CHECK(Formula::parse("E - e", {}, names).constant_value() == -4);
    CHECK_THROWS_AS(Formula::parse("x", {}, names), InputError);
}

TEST_CASE("a tolerance widens the comparisons that allow equality") {
    const auto holds = [](const char* text, double x) {
        return Formula::parse(text).with_equality_tolerance(1e-6)(Vec3{x, 0, 0}) == 1;
    };
    CHECK(holds("10^(-15 - x) <= 1e-16", 1.1));
    CHECK_FALSE(holds("10^(-15 - x) <= 1e-16", 0.9));
    CHECK(holds("x == 1", 1 - 9e-7));
    CHECK(holds("x == 1", 1 + 9e-7));
    CHECK_FALSE(holds("x == 1", 1 - 2e-6));
    CHECK_FALSE(holds("x != 1", 1 + 9e-7));
    CHECK(holds("x <= 1", 1 + 9e-7));
    CHECK(holds("x >= 1", 1 - 9e-7));
    CHECK_FALSE(holds("x < 1", 1 + 9e-7));
}

TEST_CASE("formulas combine") {
    const Formula x = Formula::variable(0);
    const Formula y = Formula::parse("y", {"named"});
    CHECK((-x * y - 2 * (y + 1))(Vec3{2, 3, 5}) == -14);
    CHECK((x * y - y * x).constant_value() == 0);
    CHECK((x + y).origin().key.empty());
    CHECK((x + y).named({"sum"}).origin().key == "sum");
}

} // namespace
} // namespace polyvem

#pragma once

#include <random>
#include <string>
#include <string_view>
#include <vector>

namespace polyvem::test {

/// A formula that is smooth and of moderate size everywhere in [-1, 1]^3. Few leaves, so that terms often repeat.
inline std::string random_formula(std::mt19937& random, int depth) {
    // clang-format off
    static const std::vector<std::string_view> leaves = {"x", "y", "z", "x", "y", "z", "0.5", "1.25", "0", "1"};
    static const std::vector<std::string_view> patterns = {
        "(# + #)", "(# - #)", "(# * #)", "(# + # - #)", "(0.3*# - 0.7*#)", "(-#)", "(# / 3)", "(# / (2 + sin(#)))",
        "sin(#)", "cos(#)", "sin(pi*#/4)", "tan(sin(#))", "exp(cos(#))", "log(1 + #^2)", "log10(2 + cos(#))",
        "log2(2 + cos(#))", "sqrt(1 + #^2)", "cbrt(sin(#) - 2)", "(sin(#)^3)", "((2 + sin(#))^-2)",
        "((2 + sin(#))^1.5)", "((2 + sin(#))^0.3)", "((2 + cos(#))^sin(#))", "asin(sin(#)/2)", "acos(sin(#)/2)",
        "atan(#)", "atan2(2 + sin(#), #)", "sinh(sin(#))", "cosh(sin(#))", "tanh(#)", "asinh(#)", "acosh(3 + sin(#))",
        "atanh(sin(#)/2)", "erf(#)", "erfc(#)", "hypot(#, 2 + sin(#))", "abs(sin(#) - 2)", "min(sin(#), 3 + sin(#))",
        "max(sin(#), 3 + sin(#))", "mod(7.5 + sin(#)/4, 3 + sin(#)/4)", "if(x < 2, #, log(x - 2))"};
    // clang-format on
    if (depth == 0) {
        return std::string(leaves[random() % leaves.size()]);
    }
    constexpr std::size_t arithmetic_patterns = 8;
    const std::size_t choices = random() % 2 == 0 ? arithmetic_patterns : patterns.size();
    std::string text;
    for (const char letter : patterns[random() % choices]) {
        text += letter == '#' ? random_formula(random, depth - 1) : std::string(1, letter);
    }
    return text;
}

} // namespace polyvem::test

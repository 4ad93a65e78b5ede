#include "framework/expression/operation.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace polyvem::expression {
namespace {

constexpr double undefined = std::numeric_limits<double>::quiet_NaN();

/// With the sign of the divisor, as in MATLAB and Python, so that mod(x, 1) is periodic across zero.
double modulo(double dividend, double divisor) {
    const double rest = std::fmod(dividend, divisor);
    return rest != 0 && (rest < 0) != (divisor < 0) ? rest + divisor : rest;
}

/// std::hypot is several times as slow, and is needed only where the squares leave the range of doubles.
double length_of(double a, double b) {
    const double length = std::sqrt(a * a + b * b);
    return length > 1e-150 && length < 1e150 ? length : std::hypot(a, b);
}

bool is_true(double value) {
    return value < 0 || value > 0;
}

double apply_to_numbers(Operation operation, double a, double b) {
    using enum Operation;
    // clang-format off
    switch (operation) {
    case add: return a + b;
    case multiply: return a * b;
    case divide: return a / b;
    case less: return a < b;
    case less_equal: return a <= b;
    case equal: return a == b;
    case both: return a != 0 && b != 0;
    case either: return a != 0 || b != 0;
    case negation: return a == 0;
    case pow: return std::pow(a, b);
    case min: return std::min(a, b);
    case max: return std::max(a, b);
    case mod: return modulo(a, b);
    case hypot: return length_of(a, b);
    // Adding zero turns -0 into 0: the side of the cut must not depend on how a zero came about.
    case atan2: return std::atan2(a + 0.0, b + 0.0);
    case sqrt: return std::sqrt(a);
    case cbrt: return std::cbrt(a);
    case abs: return std::abs(a);
    case sign: return (a > 0) - (a < 0);
    case floor: return std::floor(a);
    case ceil: return std::ceil(a);
    case round: return std::round(a);
    case exp: return std::exp(a);
    case log: return std::log(a);
    case log10: return std::log10(a);
    case log2: return std::log2(a);
    case erf: return std::erf(a);
    case erfc: return std::erfc(a);
    case sin: return std::sin(a);
    case cos: return std::cos(a);
    case tan: return std::tan(a);
    case asin: return std::asin(a);
    case acos: return std::acos(a);
    case atan: return std::atan(a);
    case sinh: return std::sinh(a);
    case cosh: return std::cosh(a);
    case tanh: return std::tanh(a);
    case asinh: return std::asinh(a);
    case acosh: return std::acosh(a);
    case atanh: return std::atanh(a);
    case constant: case variable: case select: break;
    }
    // clang-format on
    return undefined;
}

} // namespace

std::span<const Function> functions() {
    using enum Operation;
    static constexpr Function table[] = {
        {"sin", sin},      {"cos", cos},   {"tan", tan},     {"asin", asin},   {"acos", acos},   {"atan", atan},
        {"atan2", atan2},  {"sinh", sinh}, {"cosh", cosh},   {"tanh", tanh},   {"asinh", asinh}, {"acosh", acosh},
        {"atanh", atanh},  {"exp", exp},   {"log", log},     {"ln", log},      {"log10", log10}, {"log2", log2},
        {"sqrt", sqrt},    {"cbrt", cbrt}, {"pow", pow},     {"hypot", hypot}, {"abs", abs},     {"sign", sign},
        {"floor", floor},  {"ceil", ceil}, {"round", round}, {"mod", mod},     {"min", min},     {"max", max},
        {"erf", erf},      {"erfc", erfc}, {"if", select},   {"arcsin", asin}, {"arccos", acos}, {"arctan", atan},
        {"arctan2", atan2}};
    return table;
}

int operand_count(Operation operation) {
    using enum Operation;
    if (operation == constant || operation == variable) {
        return 0;
    }
    if (operation == select) {
        return 3;
    }
    return operation == negation || operation >= sqrt ? 1 : 2;
}

bool is_commutative(Operation operation) {
    return operation == Operation::add || operation == Operation::multiply;
}

bool is_total(Operation operation) {
    using enum Operation;
    constexpr Operation partial[] = {divide, pow, mod, sqrt, log, log10, log2, asin, acos, acosh, atanh};
    return std::find(std::begin(partial), std::end(partial), operation) == std::end(partial);
}

double apply(Operation operation, double a, double b, double c) {
    if (operation == Operation::select) {
        return std::isnan(a) ? undefined : (a != 0 ? b : c);
    }
    if (operation == Operation::both && (a == 0 || b == 0)) {
        return 0;
    }
    if (operation == Operation::either && (is_true(a) || is_true(b))) {
        return 1;
    }
    return std::isnan(a) || std::isnan(b) ? undefined : apply_to_numbers(operation, a, b);
}

} // namespace polyvem::expression

#pragma once

#include <cstdint>
#include <span>
#include <string_view>

namespace polyvem::expression {

/// What a term of a formula does. A difference is a sum with a factor of -1, and `a > b` is `b < a`.
// clang-format off
enum class Operation : std::uint8_t {
    constant, variable,
    add, multiply, divide,
    less, less_equal, equal, both, either, negation,
    select, pow, min, max, mod, hypot, atan2,
    sqrt, cbrt, abs, sign, floor, ceil, round, exp, log, log10, log2, erf, erfc,
    sin, cos, tan, asin, acos, atan, sinh, cosh, tanh, asinh, acosh, atanh,
};
// clang-format on

/// A function as users write it.
struct Function {
    std::string_view name;
    Operation operation;
};

std::span<const Function> functions();

int operand_count(Operation operation);
bool is_commutative(Operation operation);

/// Whether finite operands always give a finite value, overflow aside.
bool is_total(Operation operation);

/// The meaning of every operation. A NaN operand gives NaN, except where it has no say: in the branch of `select` that
/// is not taken, beside a false operand of `both`, and beside a true one of `either`.
double apply(Operation operation, double a, double b = 0, double c = 0);

} // namespace polyvem::expression

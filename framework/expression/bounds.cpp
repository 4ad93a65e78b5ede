// Interval arithmetic on formulas.

#include "framework/expression/formula_data.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace polyvem::expression {
namespace {

using Range = Formula::Range;

constexpr Range any_number{-HUGE_VAL, HUGE_VAL};

Range range_of(std::initializer_list<double> values) {
    const bool has_nan = std::ranges::any_of(values, [](double value) { return std::isnan(value); });
    return has_nan ? any_number : Range{std::min(values), std::max(values)};
}

bool is_one_number(Range a) {
    return a.lower == a.upper;
}

bool may_be_zero(Range a) {
    return a.lower <= 0 && a.upper >= 0;
}

Range magnitudes_in(Range a) {
    return {std::max({a.lower, -a.upper, 0.0}), std::max(-a.lower, a.upper)};
}

/// As a condition: 1 unless it is zero.
Range truths_in(Range a) {
    return {may_be_zero(a) ? 0.0 : 1.0, magnitudes_in(a).upper > 0 ? 1.0 : 0.0};
}

/// For an operation that is monotone in each operand while the other is fixed.
Range at_corners(Operation operation, Range a, Range b) {
    return range_of({apply(operation, a.lower, b.lower), apply(operation, a.lower, b.upper),
                     apply(operation, a.upper, b.lower), apply(operation, a.upper, b.upper)});
}

/// For one that rises with both operands.
Range between_extremes(Operation operation, Range a, Range b) {
    return range_of({apply(operation, a.lower, b.lower), apply(operation, a.upper, b.upper)});
}

Range at_ends(Operation operation, Range a) {
    return range_of({apply(operation, a.lower), apply(operation, a.upper)});
}

/// Whether it holds `start` plus a multiple of `period`.
bool meets_period(Range a, double start, double period) {
    return std::ceil((a.lower - start) / period) <= std::floor((a.upper - start) / period);
}

Range wave_over(Operation operation, Range a, double crest) {
    using std::numbers::pi;
    const Range ends = at_ends(operation, a);
    return {meets_period(a, crest + pi, 2 * pi) ? -1 : ends.lower, meets_period(a, crest, 2 * pi) ? 1 : ends.upper};
}

Range power_over(Range a, Range b) {
    if (!is_one_number(b) || b.lower != std::round(b.lower)) {
        return at_corners(Operation::pow, {std::max(a.lower, 0.0), a.upper}, b);
    }
    if (std::fmod(b.lower, 2) == 0) {
        return at_corners(Operation::pow, magnitudes_in(a), b);
    }
    return b.lower < 0 && may_be_zero(a) ? any_number : at_corners(Operation::pow, a, b);
}

Range apply_to_ranges(Operation operation, Range a, Range b, Range c) {
    using enum Operation;
    using std::numbers::pi;
    // clang-format off
    switch (operation) {
    case add: case min: case max: return between_extremes(operation, a, b);
    case multiply: case less: case less_equal: return at_corners(operation, a, b);
    case cbrt: case sign: case floor: case ceil: case round: case exp: case erf: case erfc:
    case atan: case sinh: case tanh: case asinh:
        return at_ends(operation, a);
    case sqrt: case log: case log10: case log2: return at_ends(operation, {std::max(a.lower, 0.0), a.upper});
    case asin: case acos: case atanh: return at_ends(operation, {std::max(a.lower, -1.0), std::min(a.upper, 1.0)});
    case acosh: return at_ends(operation, {std::max(a.lower, 1.0), a.upper});
    case abs: case cosh: return at_ends(operation, magnitudes_in(a));
    case hypot: return between_extremes(operation, magnitudes_in(a), magnitudes_in(b));
    case divide: return may_be_zero(b) ? any_number : at_corners(operation, a, b);
    case pow: return power_over(a, b);
    case sin: return wave_over(operation, a, pi / 2);
    case cos: return wave_over(operation, a, 0);
    case tan: return meets_period(a, pi / 2, pi) ? any_number : at_ends(operation, a);
    case atan2: return may_be_zero(a) && b.lower <= 0 ? Range{-pi, pi} : at_corners(operation, a, b);
    case mod:
        return is_one_number(b) && !meets_period(a, 0, std::abs(b.lower)) ? at_corners(operation, a, b)
                                                                          : range_of({0, b.lower, b.upper});
    case equal: return {0, a.lower <= b.upper && b.lower <= a.upper ? 1.0 : 0.0};
    case both: case either: return at_corners(operation, truths_in(a), truths_in(b));
    case negation: return at_ends(operation, truths_in(a));
    case select:
        return is_one_number(truths_in(a)) ? (may_be_zero(a) ? c : b) : range_of({b.lower, b.upper, c.lower, c.upper});
    default: return any_number;
    }
    // clang-format on
}

Range range_of_term(const Term& term, std::span<const Range> earlier, std::span<const Range> variables) {
    if (term.operation == Operation::constant) {
        return {term.number, term.number};
    }
    if (term.operation == Operation::variable) {
        const auto index = static_cast<std::ptrdiff_t>(term.number);
        return index >= 0 && index < std::ssize(variables) ? variables[index] : any_number;
    }
    const std::size_t count = term.inputs().size();
    const auto operand = [&](std::size_t i) { return i < count ? earlier[term.operands[i]] : Range{}; };
    const Range a = operand(0);
    const Range b = operand(1);
    const Range c = operand(2);
    if (is_one_number(a) && is_one_number(b) && is_one_number(c)) {
        return range_of({apply(term.operation, a.lower, b.lower, c.lower)});
    }
    if (term.operation == Operation::multiply && term.operands[0] == term.operands[1]) {
        return at_corners(term.operation, magnitudes_in(a), magnitudes_in(a));
    }
    return apply_to_ranges(term.operation, a, b, c);
}

} // namespace
} // namespace polyvem::expression

namespace polyvem {

Formula::Range Formula::bounds(std::span<const Range> variables) const {
    thread_local std::vector<Range> ranges;
    ranges.clear();
    for (const expression::Term& term : data_->terms) {
        ranges.push_back(expression::range_of_term(term, ranges, variables));
    }
    return ranges.back();
}

} // namespace polyvem

#include "framework/expression/algebra.hpp"

#include <algorithm>
#include <cmath>

namespace polyvem::expression {
namespace {

/// Longer sums are not searched for like terms, which keeps the work linear in the length of a formula.
constexpr int most_summands = 24;

/// Whether two factors can be merged without overflow or underflow.
bool can_merge(double left, double right) {
    return std::isnormal(left * right);
}

} // namespace

Scaled split_factor(const Graph& graph, TermId id) {
    const Term& term = graph[id];
    if (term.operation == Operation::multiply) {
        if (const auto factor = graph.constant_value(term.operands[0])) {
            return {*factor, term.operands[1]};
        }
    }
    return {1, id};
}

TermId Algebra::make(Operation operation, Operands operands) {
    std::array<double, 3> values{};
    bool all_constant = true;
    for (int i = 0; i < operand_count(operation); ++i) {
        all_constant = all_constant && graph_.constant_value(operands[i]);
        values[i] = graph_[operands[i]].number;
    }
    if (all_constant) {
        return constant(apply(operation, values[0], values[1], values[2]));
    }
    const std::optional<TermId> simpler = simplify(operation, operands);
    return simpler ? *simpler : graph_.insert(operation, operands);
}

std::optional<TermId> Algebra::simplify(Operation operation, Operands operands) {
    auto [first, second, third] = operands;
    if (is_commutative(operation) && graph_.constant_value(second)) {
        std::swap(first, second);
    }
    switch (operation) {
    case Operation::add:
        return simplify_sum(first, second);
    case Operation::multiply:
        return simplify_product(first, second);
    case Operation::divide:
        return simplify_quotient(first, second);
    case Operation::pow:
        return simplify_power(first, second);
    case Operation::select:
        return simplify_select(first, second, third);
    default:
        return std::nullopt;
    }
}

TermId Algebra::with_factor(double factor, TermId term) {
    if (factor == 0 && may_drop(term)) {
        return constant(0);
    }
    return factor == 1 ? term : graph_.insert(Operation::multiply, {constant(factor), term});
}

/// False if there are too many. A shifted term such as `x - 5e6` stays whole: multiplied out, it would lose digits.
bool Algebra::list_summands(Scaled sum, std::vector<Scaled>& summands, int depth) const {
    if (depth > most_summands || std::ssize(summands) >= most_summands) {
        return false;
    }
    const auto [own_factor, id] = split_factor(graph_, sum.term);
    if (!can_merge(sum.factor, own_factor) && own_factor != 0) {
        return false;
    }
    const double factor = sum.factor * own_factor;
    const Term& term = graph_[id];
    if (term.operation != Operation::add || graph_.constant_value(term.operands[0])) {
        summands.push_back({factor, id});
        return true;
    }
    return list_summands({factor, term.operands[0]}, summands, depth + 1) &&
           list_summands({factor, term.operands[1]}, summands, depth + 1);
}

std::optional<TermId> Algebra::simplify_sum(TermId left, TermId right) {
    if (const auto shift = graph_.constant_value(left)) {
        return *shift == 0 ? std::optional(right) : std::nullopt;
    }
    std::vector<Scaled> summands{split_factor(graph_, left), split_factor(graph_, right)};
    if (summands[0].term != summands[1].term) {
        summands.clear();
        if (!list_summands({1, left}, summands) || !list_summands({1, right}, summands)) {
            return std::nullopt;
        }
    }
    std::vector<Scaled> collected;
    for (const Scaled& summand : summands) {
        const auto is_like = [&](const Scaled& other) { return other.term == summand.term; };
        if (const auto like = std::find_if(collected.begin(), collected.end(), is_like); like != collected.end()) {
            like->factor += summand.factor;
        } else {
            collected.push_back(summand);
        }
    }
    if (collected.size() == summands.size()) {
        return std::nullopt;
    }
    std::optional<TermId> total;
    for (const auto& [factor, term] : collected) {
        const TermId summand = with_factor(factor, term);
        if (!graph_.constant_value(summand)) {
            total = total ? graph_.insert(Operation::add, {*total, summand}) : summand;
        }
    }
    return total ? *total : constant(0);
}

std::optional<TermId> Algebra::simplify_product(TermId left, TermId right) {
    const Scaled second = split_factor(graph_, right);
    if (const auto factor = graph_.constant_value(left)) {
        return can_merge(*factor, second.factor) ? with_factor(*factor * second.factor, second.term)
                                                 : with_factor(*factor, right);
    }
    const Scaled first = split_factor(graph_, left);
    if (!can_merge(first.factor, second.factor)) {
        return std::nullopt;
    }
    return with_factor(first.factor * second.factor, graph_.insert(Operation::multiply, {first.term, second.term}));
}

std::optional<TermId> Algebra::simplify_quotient(TermId left, TermId right) {
    if (const auto divisor = graph_.constant_value(right)) {
        int exponent = 0;
        const bool exact_inverse = std::abs(std::frexp(*divisor, &exponent)) == 0.5 && std::isnormal(1 / *divisor);
        if (exact_inverse) {
            return scale(1 / *divisor, left);
        }
    }
    // A user's quotient is rounded as typed: 1 - 3*x/3 has to be 0 at x = 1, and not just below.
    if (cancel_ == Cancel::total_terms) {
        return std::nullopt;
    }
    if (graph_.constant_value(left) == 0.0) {
        return left;
    }
    const auto [factor, dividend] = split_factor(graph_, left);
    return with_factor(factor, graph_.insert(Operation::divide, {dividend, right}));
}

std::optional<TermId> Algebra::simplify_power(TermId base, TermId exponent) {
    const auto value = graph_.constant_value(exponent);
    if (value == 0.0 && may_drop(base)) {
        return constant(1);
    }
    return value == 1.0 ? std::optional(base) : std::nullopt;
}

std::optional<TermId> Algebra::simplify_select(TermId condition, TermId if_true, TermId if_false) {
    if (const auto truth = graph_.constant_value(condition)) {
        return std::isnan(*truth) ? condition : (*truth != 0 ? if_true : if_false);
    }
    return if_true == if_false && may_drop(condition) ? std::optional(if_true) : std::nullopt;
}

} // namespace polyvem::expression

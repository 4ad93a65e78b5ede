// Comparisons that allow for the rounding of coordinates and of data.

#include "framework/expression/algebra.hpp"
#include "framework/expression/formula_data.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

namespace polyvem::expression {
namespace {

constexpr double single_precision = 1e-7;

/// What a term is made of.
struct Ingredients {
    bool has_field = false;
    bool has_variable = false;
    double steepness = 0; ///< A bound on its slope by the variables, with the fields fixed. Infinite if none is known.
};

Ingredients ingredients_of(const Term& term, const Terms& terms, const std::vector<Ingredients>& earlier) {
    using enum Operation;
    if (term.operation == variable) {
        return term.number < 0 ? Ingredients{true, false, 0} : Ingredients{false, true, 1};
    }
    Ingredients all;
    for (const TermId id : term.inputs()) {
        all = {all.has_field || earlier[id].has_field, all.has_variable || earlier[id].has_variable,
               all.steepness + earlier[id].steepness};
    }
    const auto is_number = [&](int operand) { return terms[term.operands[operand]].operation == constant; };
    constexpr std::array no_steeper{add, abs, min, max, hypot, less, less_equal, equal};
    if (term.operation == multiply && is_number(0)) {
        all.steepness *= std::abs(terms[term.operands[0]].number);
    } else if (term.operation == divide && is_number(1)) {
        all.steepness /= std::abs(terms[term.operands[1]].number);
    } else if (all.has_variable && std::ranges::count(no_steeper, term.operation) == 0) {
        all.steepness = HUGE_VAL;
    }
    return all;
}

/// How far the two sides of a comparison may differ. `length` is for coordinates, so it must not reach data that have
/// another unit.
TermId slack_of(const Operands& sides, const Ingredients& both, double length, const Graph& graph, Algebra& algebra) {
    const double number = graph.constant_value(sides[0]).value_or(graph.constant_value(sides[1]).value_or(0));
    if (!both.has_variable) { // Whole numbers may be ids, which are exact.
        return algebra.constant(number == std::round(number) ? 0 : single_precision * std::abs(number));
    }
    if (both.has_field && !std::isfinite(both.steepness)) {
        return algebra.scale(single_precision, algebra.call(Operation::abs, sides[0]));
    }
    if (!std::isfinite(both.steepness) && number != 0) { // The sides need not be lengths.
        return algebra.constant(std::fmin(length, std::abs(number) / 100));
    }
    return algebra.constant(length * std::fmin(both.steepness, 1.0));
}

} // namespace
} // namespace polyvem::expression

namespace polyvem {

Formula Formula::with_equality_tolerance(double tolerance) const {
    using namespace expression;
    Graph graph;
    Algebra algebra(graph, Algebra::Cancel::total_terms);
    std::vector<TermId> ids;
    std::vector<Ingredients> ingredients;
    for (const Term& term : data_->terms) {
        const Operands operands = term.renumbered(ids);
        Ingredients& own = ingredients.emplace_back(ingredients_of(term, data_->terms, ingredients));
        const bool is_strict = term.operation == Operation::less;
        if (term.inputs().empty()) {
            ids.push_back(graph.import({term}).back());
        } else if (term.operation == Operation::equal || term.operation == Operation::less_equal ||
                   (is_strict && own.has_field)) {
            const TermId slack = slack_of(operands, own, tolerance, graph, algebra);
            const TermId excess = algebra.difference(operands[0], operands[1]);
            const TermId gap = term.operation == Operation::equal ? algebra.call(Operation::abs, excess) : excess;
            // Data that count as equal are not less.
            ids.push_back(is_strict ? algebra.make(Operation::less, {gap, algebra.scale(-1, slack)})
                                    : algebra.make(Operation::less_equal, {gap, slack}));
        } else {
            ids.push_back(algebra.make(term.operation, operands));
        }
        if (own.has_variable &&
            (is_strict || term.operation == Operation::equal || term.operation == Operation::less_equal)) {
            own.steepness = HUGE_VAL; // Its sides were not steep, but its value jumps.
        }
    }
    return Formula(Data{graph.extract(ids.back()), data_->origin, data_->variables});
}

} // namespace polyvem

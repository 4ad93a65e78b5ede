#include "framework/expression/derivative.hpp"

#include "framework/expression/algebra.hpp"
#include "framework/expression/fields.hpp"

#include <numbers>

namespace polyvem::expression {
namespace {

class Differentiator : Algebra {
public:
    explicit Differentiator(Graph& graph) : Algebra(graph, Cancel::all_terms), terms_(graph) {}

    /// The derivative of a term from those of its operands.
    TermId slope(TermId id, Operands slopes) {
        using enum Operation;
        const Term term = terms_[id];
        const auto [a, b, c] = term.operands;
        const auto [da, db, dc] = slopes;
        switch (term.operation) {
        case add:
            return sum(da, db);
        case multiply:
            return sum(chain(b, da), chain(a, db));
        case divide:
            return quotient(difference(da, chain(id, db)), b);
        case select:
            return make(select, {a, db, dc});
        case min:
            return make(select, {make(less, {b, a}), db, da});
        case max:
            return make(select, {make(less, {a, b}), db, da});
        case pow:
            return sum(chain(product(b, make(pow, {a, sum(b, number(-1))})), da), chain(product(id, call(log, a)), db));
        case mod:
            return difference(da, chain(call(round, quotient(difference(a, id), b)), db));
        case hypot:
            return sum(chain(quotient(a, id), da), chain(quotient(b, id), db));
        case atan2:
            return quotient(difference(chain(b, da), chain(a, db)), sum(power(a, 2), power(b, 2)));
        default:
            return chain(function_slope(term.operation, a, id), da);
        }
    }

private:
    TermId number(double value) { return constant(value); }
    TermId inverse(TermId term) { return quotient(number(1), term); }
    TermId one_plus_square(TermId term) { return sum(number(1), power(term, 2)); }
    TermId one_minus_square(TermId term) { return product(difference(number(1), term), sum(number(1), term)); }

    /// The product, which is zero on a branch where `inner` is, even if `outer` is infinite there: sqrt(max(x, 0)) has
    /// the slope 0 for negative x.
    TermId chain(TermId outer, TermId inner, int depth = 0) {
        constexpr int deepest = 4;
        const auto [factor, id] = split_factor(terms_, inner);
        const Term term = terms_[id];
        if (term.operation != Operation::select || terms_[outer].total || depth == deepest) {
            return product(outer, inner);
        }
        const TermId if_true = chain(outer, term.operands[1], depth + 1);
        const TermId if_false = chain(outer, term.operands[2], depth + 1);
        return scale(factor, make(Operation::select, {term.operands[0], if_true, if_false}));
    }

    /// f'(x), where `value` is f(x). Conditions and steps have the slope 0.
    TermId function_slope(Operation function, TermId x, TermId value) {
        using enum Operation;
        // clang-format off
        switch (function) {
        case sqrt: return scale(0.5, inverse(value));
        case cbrt: return scale(1.0 / 3, power(value, -2));
        // Not sign(x), whose square at 0 would give abs(x)^2 a wrong second derivative.
        case abs: return make(select, {make(less, {x, number(0)}), number(-1), number(1)});
        case exp: return value;
        case log: return inverse(x);
        case log10: return scale(std::numbers::log10e, inverse(x));
        case log2: return scale(std::numbers::log2e, inverse(x));
        case erf: return scale(2 * std::numbers::inv_sqrtpi, call(exp, scale(-1, power(x, 2))));
        case erfc: return scale(-1, function_slope(erf, x, value));
        case sin: return call(cos, x);
        case cos: return scale(-1, call(sin, x));
        case tan: return one_plus_square(value);
        case asin: return power(one_minus_square(x), -0.5);
        case acos: return scale(-1, function_slope(asin, x, value));
        case atan: return inverse(one_plus_square(x));
        case sinh: return call(cosh, x);
        case cosh: return call(sinh, x);
        case tanh: return one_minus_square(value);
        case asinh: return power(one_plus_square(x), -0.5);
        case acosh: return power(scale(-1, one_minus_square(x)), -0.5);
        case atanh: return inverse(one_minus_square(x));
        default: return number(0);
        }
        // clang-format on
    }

    const Graph& terms_;
};

} // namespace

Terms differentiate(const Terms& formula, int variable) {
    Graph graph;
    const std::vector<TermId> ids = graph.import(formula);
    Differentiator differentiator(graph);
    std::vector<TermId> slopes;
    for (const Term& term : formula) {
        if (const std::optional<Formula::FieldUse> field = field_of(term); field && !field->axis && variable < 3) {
            slopes.push_back(graph.variable(index_of_field({field->name, variable})));
            continue;
        }
        if (term.inputs().empty()) {
            slopes.push_back(graph.constant(term.operation == Operation::variable && term.number == variable ? 1 : 0));
            continue;
        }
        // Importing may have swapped the operands of a sum or a product.
        const TermId id = ids[slopes.size()];
        Operands operand_slopes = term.renumbered(slopes);
        if (graph[id].operands != term.renumbered(ids)) {
            std::swap(operand_slopes[0], operand_slopes[1]);
        }
        slopes.push_back(differentiator.slope(id, operand_slopes));
    }
    return graph.extract(slopes.back());
}

} // namespace polyvem::expression

#pragma once

#include "framework/expression/graph.hpp"

namespace polyvem::expression {

/// A term split into a constant factor and the rest.
struct Scaled {
    double factor;
    TermId term;
};

Scaled split_factor(const Graph& graph, TermId id);

/// Builds terms and simplifies as it goes: constants are folded, constant factors move to the front of products, and
/// like terms of a sum are collected. That is what turns the Laplacian of a product of sines into one product.
class Algebra {
public:
    /// Whether `0 * f` and `f - f` vanish even if f may be undefined. For a user's formula they must not, or
    /// `0 * log(x)` would hide a mistake; a derivative only has a meaning where its formula is defined.
    enum class Cancel { total_terms, all_terms };

    Algebra(Graph& graph, Cancel cancel) : graph_(graph), cancel_(cancel) {}

    TermId make(Operation operation, Operands operands);
    TermId call(Operation function, TermId argument) { return make(function, {argument}); }

    TermId constant(double value) { return graph_.constant(value); }
    TermId sum(TermId left, TermId right) { return make(Operation::add, {left, right}); }
    TermId difference(TermId left, TermId right) { return sum(left, scale(-1, right)); }
    TermId product(TermId left, TermId right) { return make(Operation::multiply, {left, right}); }
    TermId scale(double factor, TermId term) { return product(constant(factor), term); }
    TermId quotient(TermId left, TermId right) { return make(Operation::divide, {left, right}); }
    TermId power(TermId base, double exponent) { return make(Operation::pow, {base, constant(exponent)}); }

private:
    bool may_drop(TermId id) const { return cancel_ == Cancel::all_terms || graph_[id].total; }
    bool list_summands(Scaled sum, std::vector<Scaled>& summands, int depth = 0) const;

    std::optional<TermId> simplify(Operation operation, Operands operands);
    std::optional<TermId> simplify_sum(TermId left, TermId right);
    std::optional<TermId> simplify_product(TermId left, TermId right);
    std::optional<TermId> simplify_quotient(TermId left, TermId right);
    std::optional<TermId> simplify_power(TermId base, TermId exponent);
    std::optional<TermId> simplify_select(TermId condition, TermId if_true, TermId if_false);
    TermId with_factor(double factor, TermId term);

    Graph& graph_;
    Cancel cancel_;
};

} // namespace polyvem::expression

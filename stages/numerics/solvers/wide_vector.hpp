#pragma once

#include "stages/components/dofs.hpp"

namespace polyvem::solvers {

/// A vector in twice the precision, as the sum of two. `rest` is empty while it would be zero.
struct WideVector {
    DofVector values;
    DofVector rest;

    /// Adds `term(dof)` to each entry, and loses nothing: what the sum is rounded by goes into the rest.
    template <class Term>
    void add(const Term& term) {
        if (rest.empty()) {
            rest = DofVector(values.size(), 0.0);
        }
        for_each(values.ids(), [&](DofId dof) {
            const auto [sum, lost] = two_sum(values[dof], term(dof));
            std::tie(values[dof], rest[dof]) = two_sum(sum, rest[dof] + lost);
        });
    }

private:
    /// Knuth's: the rounded sum, and exactly what it lacks.
    static std::pair<double, double> two_sum(double a, double b) {
        const double sum = a + b;
        const double of_b = sum - a;
        return {sum, (a - (sum - of_b)) + (b - of_b)};
    }
};

} // namespace polyvem::solvers

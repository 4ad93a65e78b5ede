#include "framework/expression/formula_data.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace polyvem {
namespace {

/// A term's value at a point, and at the point beside it that decides the branches.
struct HereAndBeside {
    double here;
    double beside;
};

bool is_step(expression::Operation operation) {
    using enum expression::Operation;
    constexpr std::array steps{less, less_equal, sign, floor, ceil, round};
    return std::find(steps.begin(), steps.end(), operation) != steps.end();
}

HereAndBeside apply_on_branch(expression::Operation operation, HereAndBeside a, HereAndBeside b, HereAndBeside c) {
    using expression::Operation;
    const double here = expression::apply(operation, a.here, b.here, c.here);
    if (a.here == a.beside && b.here == b.beside && c.here == c.beside) {
        return {here, here};
    }
    const double beside = expression::apply(operation, a.beside, b.beside, c.beside);
    if (is_step(operation)) {
        return {beside, beside};
    }
    if (operation == Operation::equal) {
        return {here, here};
    }
    if (operation == Operation::mod) {
        const double periods = std::round((a.here - here) / b.here) - std::round((a.beside - beside) / b.beside);
        return {here + periods * b.here, beside};
    }
    if (operation == Operation::atan2 && std::abs(beside - here) > std::numbers::pi) {
        return {here + std::copysign(2 * std::numbers::pi, beside - here), beside};
    }
    return {here, beside};
}

} // namespace

bool Formula::has_branches() const {
    return std::any_of(data_->terms.begin(), data_->terms.end(), [](const expression::Term& term) {
        return is_step(term.operation) || term.operation == expression::Operation::mod ||
               term.operation == expression::Operation::atan2;
    });
}

std::vector<Formula> Formula::switches() const {
    using expression::Operation;
    expression::Graph graph;
    std::vector<Formula> found;
    for (const expression::TermId id : graph.import(data_->terms)) {
        const expression::Term term = graph[id];
        if (is_step(term.operation)) {
            found.push_back(Formula(Data{graph.extract(id)}));
        } else if (term.operation == Operation::mod) {
            const expression::TermId ratio = graph.insert(Operation::divide, term.operands);
            found.push_back(Formula(Data{graph.extract(graph.insert(Operation::floor, {ratio}))}));
        }
    }
    return found;
}

double Formula::limit(std::span<const double> variables, std::span<const double> beside) const {
    thread_local std::vector<HereAndBeside> values;
    values.clear();
    for (const expression::Term& term : data_->terms) {
        if (term.operation == expression::Operation::constant) {
            values.push_back({term.number, term.number});
        } else if (term.operation == expression::Operation::variable) {
            if (term.number < 0) {
                data_->refuse_fields();
            }
            const auto index = static_cast<std::size_t>(term.number);
            POLYVEM_ASSERT(index < variables.size() && index < beside.size());
            values.push_back({variables[index], beside[index]});
        } else {
            const std::size_t count = term.inputs().size();
            const auto operand = [&](std::size_t i) { return i < count ? values[term.operands[i]] : HereAndBeside{}; };
            values.push_back(apply_on_branch(term.operation, operand(0), operand(1), operand(2)));
        }
    }
    return values.back().here;
}

} // namespace polyvem

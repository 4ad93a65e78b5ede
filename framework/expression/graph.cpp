#include "framework/expression/graph.hpp"

#include <bit>
#include <cmath>
#include <utility>

namespace polyvem::expression {

Operands Term::renumbered(std::span<const TermId> new_ids) const {
    Operands result{};
    for (std::size_t i = 0; i < inputs().size(); ++i) {
        result[i] = new_ids[operands[i]];
    }
    return result;
}

std::size_t Graph::Identity::operator()(const Term& term) const {
    constexpr std::uint64_t mixer = 0x9e3779b97f4a7c15;
    std::uint64_t hash = std::bit_cast<std::uint64_t>(term.number) + static_cast<std::uint64_t>(term.operation);
    for (const TermId operand : term.operands) {
        hash = std::rotl(hash * mixer, 29) + operand;
    }
    return hash;
}

bool Graph::Identity::operator()(const Term& left, const Term& right) const {
    return left.operation == right.operation && left.operands == right.operands &&
           std::bit_cast<std::uint64_t>(left.number) == std::bit_cast<std::uint64_t>(right.number);
}

TermId Graph::intern(const Term& term) {
    const auto [entry, is_new] = ids_.try_emplace(term, static_cast<TermId>(terms_.size()));
    if (is_new) {
        terms_.push_back(term);
    }
    return entry->second;
}

std::optional<double> Graph::constant_value(TermId id) const {
    return terms_[id].operation == Operation::constant ? std::optional(terms_[id].number) : std::nullopt;
}

TermId Graph::constant(double value) {
    return intern({.number = value == 0 ? 0.0 : value, .total = std::isfinite(value)}); // One zero, without a sign.
}

TermId Graph::variable(int index) {
    return intern({.operation = Operation::variable, .number = static_cast<double>(index)});
}

TermId Graph::insert(Operation operation, Operands operands) {
    const auto rank = [&](TermId id) { return std::pair(!constant_value(id), id); };
    if (is_commutative(operation) && rank(operands[1]) < rank(operands[0])) {
        std::swap(operands[0], operands[1]);
    }
    Term term{.operation = operation, .operands = operands, .total = is_total(operation)};
    if (const auto right = constant_value(operands[1])) {
        term.total |= operation == Operation::pow && *right >= 0 && *right == std::floor(*right);
        term.total |= operation == Operation::divide && *right != 0;
    }
    for (const TermId operand : term.inputs()) {
        term.total &= terms_[operand].total;
    }
    return intern(term);
}

std::vector<TermId> Graph::import(const Terms& formula) {
    std::vector<TermId> ids;
    ids.reserve(formula.size());
    for (const Term& term : formula) {
        ids.push_back(term.inputs().empty() ? intern(term) : insert(term.operation, term.renumbered(ids)));
    }
    return ids;
}

Terms Graph::extract(TermId root) const {
    std::vector<bool> needed(root + 1);
    needed[root] = true;
    for (TermId id = root; id > 0; --id) {
        for (const TermId operand : terms_[id].inputs()) {
            needed[operand] = needed[operand] || needed[id];
        }
    }
    Terms formula;
    std::vector<TermId> new_ids(root + 1);
    for (TermId id = 0; id <= root; ++id) {
        if (needed[id]) {
            new_ids[id] = static_cast<TermId>(formula.size());
            formula.push_back(terms_[id]);
            formula.back().operands = terms_[id].renumbered(new_ids);
        }
    }
    return formula;
}

} // namespace polyvem::expression

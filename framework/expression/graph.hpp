#pragma once

#include "framework/expression/operation.hpp"

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <unordered_map>
#include <vector>

namespace polyvem::expression {

using TermId = std::uint32_t;
using Operands = std::array<TermId, 3>;

struct Term {
    Operation operation = Operation::constant;
    Operands operands{}; ///< Those that the operation does not take are 0.
    double number = 0;   ///< The value of a constant, or the index of a variable.
    bool total = true;   ///< It is finite at every point, overflow aside.

    std::span<const TermId> inputs() const {
        return {operands.data(), static_cast<std::size_t>(operand_count(operation))};
    }

    /// Its operands after each term `id` has become `new_ids[id]`.
    Operands renumbered(std::span<const TermId> new_ids) const;
};

/// A whole formula: operands stand before their users and the last term is the value. So every pass over a formula is
/// a loop, however deep it is.
using Terms = std::vector<Term>;

/// Terms under construction, each stored once. Ids count up in the order of the calls, so the same calls give the same
/// graph.
class Graph {
public:
    const Term& operator[](TermId id) const { return terms_[id]; }
    std::size_t size() const { return terms_.size(); }
    std::optional<double> constant_value(TermId id) const;

    TermId constant(double value);
    TermId variable(int index);
    /// Without simplifying. A constant operand of a sum or a product comes first.
    TermId insert(Operation operation, Operands operands);

    /// Copies a formula in, and returns the new id of each of its terms.
    std::vector<TermId> import(const Terms& formula);
    /// The formula whose value is `root`.
    Terms extract(TermId root) const;

private:
    struct Identity {
        std::size_t operator()(const Term& term) const;
        bool operator()(const Term& left, const Term& right) const;
    };

    TermId intern(const Term& term);

    Terms terms_;
    std::unordered_map<Term, TermId, Identity, Identity> ids_;
};

} // namespace polyvem::expression

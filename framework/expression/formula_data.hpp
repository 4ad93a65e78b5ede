#pragma once

#include "framework/expression/formula.hpp"
#include "framework/expression/graph.hpp"

namespace polyvem {

struct Formula::Data {
    expression::Terms terms;
    FormulaOrigin origin;
    std::vector<std::string> variables; ///< Their names, for messages; empty if it was not parsed.

    [[noreturn]] void fail_not_finite(std::span<const double> point, double value) const;
    /// An InputError if it has a field.
    void refuse_fields() const;
};

} // namespace polyvem

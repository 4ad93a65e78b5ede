#pragma once

#include "framework/expression/formula.hpp"
#include "framework/expression/graph.hpp"

#include <optional>

// In a graph, a field is a variable with a negative index. Its name decides the index, so formulas that were parsed
// apart can be combined. The derivatives by x, y and z have the three indices below it.

namespace polyvem::expression {

int index_of_field(const Formula::FieldUse& use);

/// Nothing if the term is not a field.
std::optional<Formula::FieldUse> field_of(const Term& term);

} // namespace polyvem::expression

#pragma once

#include "framework/expression/graph.hpp"

namespace polyvem::expression {

/// The derivative by one variable. It has at most a fixed multiple of the formula's terms.
Terms differentiate(const Terms& formula, int variable);

} // namespace polyvem::expression

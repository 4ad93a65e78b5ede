#pragma once

#include "framework/expression/graph.hpp"
#include "framework/expression/source.hpp"

namespace polyvem::expression {

Terms parse(const Source& source, const FormulaNames& names);

} // namespace polyvem::expression

#pragma once

#include "stages/equations/diffusion/problem/formula_reader.hpp"

namespace polyvem {

/// From the list `point_sources`, which may be null.
std::vector<Problem::PointSource> read_point_sources(const Node* list, const FormulaReader& formulas);

} // namespace polyvem

#pragma once

#include "framework/expression/formula.hpp"
#include "stages/components/topology.hpp"

#include <vector>

// Bounds of a formula and of its slopes tell which cells need a closer look.

namespace polyvem::cutting {

/// Both lists are sorted.
struct Survey {
    /// The cells in which the formula may have both signs.
    std::vector<CellId> near;
    /// Those of them in or beside which its zero may be more than one sheet, or may turn by a right angle.
    std::vector<CellId> intricate;
};

Survey survey_cells(const Topology& topology, const Formula& formula);

} // namespace polyvem::cutting

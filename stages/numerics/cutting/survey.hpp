#pragma once

#include "framework/expression/formula.hpp"
#include "stages/components/topology.hpp"
#include "stages/numerics/bounding_box.hpp"

#include <vector>

// Bounds of a formula and of its slopes tell which cells need a closer look.

namespace polyvem::cutting {

/// The box round these consecutive cells.
BoundingBox box_round(const Topology& topology, IdRange<CellId> cells);

/// The mean of its vertices.
Vec3 middle_of_cell(const Topology& topology, CellId cell);

Formula::Range bounds_in(const Formula& formula, const BoundingBox& box);

/// Both lists are sorted.
struct Survey {
    /// The cells in which the formula may have both signs.
    std::vector<CellId> near;
    /// Those of them in or beside which its zero may be more than one sheet, or may turn by a right angle.
    std::vector<CellId> intricate;
};

Survey survey_cells(const Topology& topology, const Formula& formula);

} // namespace polyvem::cutting

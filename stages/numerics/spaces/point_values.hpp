#pragma once

#include "stages/components/bases.hpp"
#include "stages/components/dofs.hpp"
#include "stages/components/projections.hpp"
#include "stages/components/projectors.hpp"

#include <tuple>
#include <vector>

namespace polyvem::spaces {

/// A view that evaluates the elliptic projections of a cell's basis functions, at any order.
struct PointValues {
    using Reads = std::tuple<const Dofs&, const CellProjector*, const CellProjections*, const CellBases*>;

    const Dofs& dofs;
    const CellProjector* projector; ///< Only at order 1.
    // Only above order 1.
    const CellProjections* projections;
    const CellBases* bases;

    /// Beside the cell's row of `Dofs::cell_to_dofs`.
    std::vector<double> at(CellId cell, const Vec3& point) const;
};

} // namespace polyvem::spaces

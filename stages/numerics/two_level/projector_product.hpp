#pragma once

#include "stages/numerics/cell_operator.hpp"
#include "stages/numerics/linear/robin_terms.hpp"

namespace polyvem {

/// The matrix at any order as a LinearMap, without its entries: each cell applies its projectors.
class ProjectorProduct {
public:
    ProjectorProduct(const CellOperator& cells, const RobinBlocks& robin) : cells_(cells), robin_(cells.dofs, robin) {}

    double operator()(const DofVector& in, DofVector& out) const;

private:
    CellOperator cells_;
    RobinTerms robin_;
};

} // namespace polyvem

#pragma once

#include "stages/numerics/cell_operator.hpp"
#include "stages/numerics/linear/robin_terms.hpp"

namespace polyvem {

/// The matrix at any order as a LinearMap, without its entries: each cell applies its projectors.
class ProjectorProduct {
public:
    ProjectorProduct(const CellOperator& cells, const RobinBlocks& robin);

    double operator()(const DofVector& in, DofVector& out) const;

private:
    CellOperator cells_;
    RobinTerms robin_;
    BlockColouring<CellId> colouring_;
    std::size_t ones_; ///< How many unknowns of the function 1 are 1 before the first that is not.
};

} // namespace polyvem

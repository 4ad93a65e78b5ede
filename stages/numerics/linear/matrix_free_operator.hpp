#pragma once

#include "stages/numerics/linear/packed_cells.hpp"
#include "stages/numerics/linear/robin_terms.hpp"

namespace polyvem {

/// The matrix of order 1 as a LinearMap, without its entries: a product costs O(N) for a cell of N vertices.
class MatrixFreeOperator {
public:
    MatrixFreeOperator(const CellOperator& cells, const RobinBlocks& robin);

    double operator()(const DofVector& in, DofVector& out) const;
    const DofVector& diagonal() const { return diagonal_; }

    /// What one product has to move to and from memory, if it touches each vector's entries once.
    std::size_t bytes_per_product() const;

private:
    const Dofs& dofs_;
    RobinTerms robin_;
    DofVector diagonal_;
    PackedCells cells_;
};

} // namespace polyvem

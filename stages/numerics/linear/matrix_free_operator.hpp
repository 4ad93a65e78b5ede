#pragma once

#include "stages/numerics/linear/packed_cells.hpp"
#include "stages/numerics/linear/robin_terms.hpp"
#include "stages/numerics/two_level/projector_product.hpp"

#include <optional>

namespace polyvem {

/// The matrix as a LinearMap, without its entries. At order 1 a product costs O(N) for a cell of N vertices, and uses
/// SIMD, unless the stabilization or the whole matrix is given as a dense one.
class MatrixFreeOperator {
public:
    MatrixFreeOperator(const CellOperator& cells, const RobinBlocks& robin);

    double operator()(const DofVector& in, DofVector& out) const;
    const DofVector& diagonal() const;
    /// The same, and this no longer holds it.
    DofVector take_diagonal();

    /// What one product has to move to and from memory, if it touches each vector's entries once.
    std::size_t bytes_per_product() const;

private:
    /// Sums the stabilization's edges over the cells.
    void collect_edges(const CellStabilization& stabilization);
    double add_edge_products(const DofVector& in, DofVector& out) const;

    const Dofs& dofs_;
    RobinTerms robin_;
    CellOperator cells_;
    mutable DofVector diagonal_; ///< Above order 1 it is dear, and waits until it is asked for.
    // Either of these.
    std::optional<PackedCells> packed_;
    std::optional<ProjectorProduct> cell_by_cell_;

    struct Link {
        DofId other;
        double weight;
    };
    Ragged<DofId, Link> links_;
};

} // namespace polyvem

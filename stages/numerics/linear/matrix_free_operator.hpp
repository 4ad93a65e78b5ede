#pragma once

#include "stages/numerics/cell_operator.hpp"
#include "stages/numerics/linear/robin_terms.hpp"

namespace polyvem {

/// The matrix of order 1 as a LinearMap, without its entries: a product costs O(N) for a cell of N vertices. In the
/// terms of FirstOrderCell, with U = sum of u_i p_i and B the stabilized form,
///
///     (K u)_i = w_i u_i - (w_i e_i) . U + p_i . (B U - sum of u_j w_j e_j).
class MatrixFreeOperator {
public:
    MatrixFreeOperator(const CellOperator& cells, const RobinBlocks& robin);

    double operator()(const DofVector& in, DofVector& out) const;
    const DofVector& diagonal() const { return diagonal_; }

    /// What one product has to move to and from memory, if it touches each vector's entries once.
    std::size_t bytes_per_product() const;

    /// What the product reads besides the gradients.
    struct Factors {
        Column<CellId, Moments> form;
        RaggedVectors<CellId> weighted_offset; ///< w_i d_i
        /// One weight for each cell if that describes them all, as with dofi and trace; otherwise `weight`.
        Column<CellId, double> cell_weight;
        Array<double> weight;
    };

private:
    const Dofs& dofs_;
    const CellProjector& projector_;
    RobinTerms robin_;
    Factors factors_;
    DofVector diagonal_;
};

namespace detail {
/// Adds the products of some cells to `out`, and returns their part of in . out.
double add_cell_products(const Dofs& dofs, const CellProjector& projector, const MatrixFreeOperator::Factors& factors,
                         IdRange<CellId> cells, const DofVector& in, DofVector& out);
} // namespace detail

} // namespace polyvem

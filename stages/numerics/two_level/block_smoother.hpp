#pragma once

#include "stages/components/dof_layout.hpp"
#include "stages/numerics/higher_order/matrix.hpp"
#include "stages/numerics/linear/vectors.hpp"

namespace polyvem {

/// Block Jacobi with one block for each vertex, edge and face. The blocks are sums over cells.
class BlockSmoother {
public:
    explicit BlockSmoother(const DofLayout& layout);

    /// Adds a cell's matrix on those of its unknowns that lie on its boundary.
    void add(std::span<const DofId> dofs, MatrixView matrix);

    /// Collective, after the last `add`: adds what the cells of other ranks give.
    void add_other_ranks(const Sharing& sharing);

    /// Last of all. An entity is fixed as a whole, and its block becomes zero.
    void invert(const DofMask& fixed);

    /// The inverse times `in`, on the vertices, edges and faces.
    void apply(const DofVector& in, DofVector& out) const;

private:
    const DofLayout& layout_;
    Ragged<DofId, double> rows_; ///< Each unknown's row of its block.
};

/// The RunError for a block that Cholesky's method cannot factorize.
[[noreturn]] void refuse_indefinite_matrix();

} // namespace polyvem

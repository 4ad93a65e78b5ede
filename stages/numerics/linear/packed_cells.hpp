#pragma once

#include "stages/numerics/cell_operator.hpp"

namespace polyvem {

/// The cell matrices of order 1, laid out for their product with a vector. In the terms of FirstOrderCell, with
/// U = sum of u_i p_i and B the stabilized form,
///
///     (K u)_i = (S u)_i - (S e)_i . U + p_i . (B U - sum of u_j (S e)_j).
///
/// S has weights and edges here. What the edges add to S u is left to the caller, who can sum it over the cells.
/// Within each block of `Dofs::colouring`, cells are sorted by their number of vertices and put in groups of eight, one
/// to a SIMD lane. So the product reads one stream, and has no sums across lanes and few branches.
struct PackedCells {
    static constexpr std::size_t width = 8;

    /// The rows of `width` numbers that a group starts with. The ten of B come first.
    enum Head : std::size_t { count = Moments::width, cell_weight, head_rows };
    /// The rows that follow for each vertex: g_i, the gradient of (S e)_i, and w_i unless each cell has one weight for
    /// all.
    enum Body : std::size_t { gradient = 0, weighted_offset = 3, weight = 6 };

    /// Also adds up the diagonal of the matrix.
    PackedCells(const CellOperator& cells, DofVector& diagonal);

    std::size_t body_rows() const { return one_weight_per_cell ? weight : weight + 1; }
    std::size_t first_number(std::size_t group) const {
        return width * (head_rows * group + body_rows() * first_slot[group]);
    }

    /// Adds the products of one block's cells to `out`, and returns their part of in . out.
    double add_products(IdRange<CellId> block, const DofVector& in, DofVector& out) const;

    bool one_weight_per_cell;
    Array<Offset> first_slot; ///< Of each group, which has as many as its largest cell has vertices.
    Array<DofId> dofs;        ///< `width` for each slot. Spare ones name an unknown of the group, and add zero to it.
    Array<double> numbers;
    /// For each group four rows: `FirstOrderCell::form_of_constant`. Empty if there is no reaction.
    Array<double> reaction;
    /// For each block, an unknown from each cache line of a vector that it touches. Fetching these at once is several
    /// times faster than missing them one by one.
    std::vector<std::vector<DofId>> lines;
};

} // namespace polyvem

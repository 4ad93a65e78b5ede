#pragma once

#include "stages/numerics/cell_operator.hpp"

#include <memory>
#include <mutex>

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
    /// The cells that fetch their unknowns together.
    static constexpr std::size_t batch = 4 * BlockColouring<CellId>::block;

    /// The rows of `width` numbers that a group starts with. The ten of B come first, and the three of the vertices'
    /// mean last.
    enum Head : std::size_t { count = Moments::width, cell_weight, vertex_mean, head_rows = vertex_mean + 3 };
    /// The rows that follow for each vertex: g_i, the gradient of (S e)_i, and w_i. If S is one weight for each cell,
    /// only g_i is stored: the product is bound by memory, and finds the rest sooner from the vertices' positions.
    enum Body : std::size_t { gradient = 0, weighted_offset = 3, weight = 6 };

    /// Also adds up the diagonal of the matrix.
    PackedCells(const CellOperator& cells, DofVector& diagonal);

    std::size_t body_rows() const { return one_weight_per_cell ? weighted_offset : weight + 1; }
    std::size_t first_number(std::size_t group) const {
        return width * (head_rows * group + body_rows() * first_slot[group]);
    }

    /// Adds the products of one block's cells to `out`, and returns their part of in . out. Release 0.1 has this.
    double add_products(IdRange<CellId> block, const DofVector& in, DofVector& out) const;

    /// As a LinearMap.
    double multiply(const DofVector& in, DofVector& out) const;
    /// What `multiply` reads, but for the two vectors.
    std::size_t bytes() const;

    const VectorColumn<VertexId>& position;
    bool one_weight_per_cell;
    Array<Offset> first_slot; ///< Of each group, which has as many as its largest cell has vertices.
    /// `width` for each slot: places in the batch's `lines`. Spare ones name an unknown of the group, and add zero to
    /// it.
    Array<DofId> dofs;
    Array<double> numbers;
    /// For each group four rows: `FirstOrderCell::form_of_constant`. Empty if there is no reaction.
    Array<double> reaction;
    /// For each batch its unknowns, those that no earlier batch has first. The name is that of release 0.1.
    std::vector<std::vector<DofId>> lines;

private:
    struct Handover {
        DofId dof;
        std::uint32_t term;
    };

    void list_unknowns(const Dofs& unknowns, std::span<const CellId> order);
    void plan_handovers(const Dofs& unknowns);
    /// `add(cells, sums)` adds the terms of a batch's cells beside its `lines`. Batches go in their order, which keeps
    /// their common unknowns in the cache: each writes the unknowns that it is the first to have, and hands its terms
    /// for the others on. Returns the sum of what `add` returns.
    double sum_over_batches(DofVector& out, FunctionRef<double(IdRange<CellId>, std::span<double>)> add) const;
    /// For whole blocks of one batch. Returns their part of in . out.
    double add_products_beside(IdRange<CellId> cells, const DofVector& in, std::span<double> sums) const;

    std::size_t cell_count_;
    Array<Offset> first_term_;          ///< Of those that each batch hands on.
    Ragged<DofId, Handover> handovers_; ///< For each batch those that it takes.
    mutable Array<double> terms_;
    std::unique_ptr<std::mutex> terms_in_use_ = std::make_unique<std::mutex>();
};

} // namespace polyvem

#pragma once

#include "stages/numerics/linear/store.hpp"
#include "stages/numerics/multigrid/scaled_matrix.hpp"

#include <array>
#include <span>
#include <vector>

namespace polyvem::multigrid {

/// The matrix of one level, laid out for smoothing on threads: Gauss-Seidel within blocks of rows, and Jacobi between
/// them. A block holds only its lower triangle, which a sweep reads once for both halves.
///
/// The diagonal is derived from the rounded couplings and the exact sum of each row. So rounding never ties a floating
/// conductor to the ground, however large the contrast.
class Level {
public:
    /// Throws a RunError if an unknown has no positive diagonal.
    explicit Level(const ScaledMatrix& matrix);

    std::size_t size() const { return row_sums_.size(); }
    IdRange<DofId> ids() const { return row_sums_.ids(); }

    /// One sweep from x = 0, and the residual that it leaves.
    void sweep_from_zero(const DofVector& side, DofVector& x, DofVector& residual) const;
    /// The transposed sweep, from `start` to `x`.
    void sweep_back(const DofVector& side, const DofVector& start, DofVector& x) const;
    /// Takes the image of x off `side`.
    void subtract_image(const DofVector& x, DofVector& side) const;

private:
    /// Rows are padded to whole chunks, which saves branches and instructions.
    struct Chunk {
        std::array<std::uint16_t, 4> columns;
        std::array<float, 4> values;
    };
    struct Crossing {
        std::uint32_t row;
        Entry entry;
    };
    struct Damped {
        std::uint32_t row;
        double excess;
    };

    /// Its rows and columns count from its first row.
    struct Block {
        std::vector<std::uint32_t> starts;
        std::span<const Chunk> chunks;
        std::span<const Crossing> crossings; ///< The couplings to other blocks.
        std::vector<Damped> damped; ///< Where these are so strong that a sweep divides by more than the diagonal.

        std::span<const Chunk> chunks_of(std::size_t row) const {
            return {chunks.data() + starts[row], chunks.data() + starts[row + 1]};
        }
        double row_times(std::size_t row, const double* x) const;
        void subtract_column(std::size_t column, double factor, double* from) const;
        void subtract_crossings(const DofVector& x, double* from) const;
    };

    struct Scratch {
        std::vector<Chunk> chunks;
        std::vector<Crossing> crossings;
    };

    template <class Body>
    void for_each_of_blocks(const Body& body) const;
    void take_triangle(const ScaledMatrix& matrix, const Column<DofId, float>& noise, IdRange<DofId> rows,
                       Scratch& scratch);
    void find_diagonal(const ScaledMatrix& matrix, IdRange<DofId> rows);

    std::size_t block_size_;
    std::vector<Block> blocks_;
    solvers::Store<Chunk> chunks_;
    solvers::Store<Crossing> crossings_;
    DofVector row_sums_;
    DofVector inverse_diagonal_;
};

} // namespace polyvem::multigrid

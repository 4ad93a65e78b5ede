#pragma once

#include "stages/numerics/linear/vectors.hpp"

#include <span>
#include <vector>

namespace polyvem::multigrid {

/// Coefficients have single precision, which saves a third of the traffic. Vectors and sums keep double precision.
struct Entry {
    DofId column;
    float value;
};

/// A symmetric matrix on one level, laid out for Gauss-Seidel on threads. Blocks of rows are coloured so that two of
/// one colour are not coupled, and the rows are swept colour by colour.
///
/// The diagonal is derived from the rounded couplings and the exact sum of each row. So rounding never ties a floating
/// conductor to the ground, however large the contrast.
class Level {
public:
    /// Holds S A S, where the diagonal matrix S is `scale` and the rows of that product sum to `row_sums`. An unknown
    /// whose scale is 0 is left out. Throws a RunError if another has no positive diagonal.
    Level(const SparseMatrix& matrix, const DofVector& scale, DofVector row_sums);

    std::size_t size() const { return diagonal_.size(); }
    IdRange<DofId> ids() const { return diagonal_.ids(); }
    double diagonal(DofId row) const { return diagonal_[row]; }
    double row_sum(DofId row) const { return row_sums_[row]; }
    /// The size of the row's most negative coupling, or 0.
    float strongest(DofId row) const { return strongest_[row]; }

    /// Calls `visit(entry)` for the entries off the diagonal.
    template <class Visit>
    void for_each_coupling(DofId row, const Visit& visit) const {
        for (const Entry entry : entries_of(earlier_[row])) {
            visit(entry);
        }
        for (const Entry entry : entries_of(later_[row])) {
            visit(entry);
        }
    }

    /// One sweep from x = 0, and the residual that it leaves. Together they read each entry once.
    void sweep_from_zero(const DofVector& side, DofVector& x, DofVector& residual) const;
    /// The transposed sweep, from the given x.
    void sweep_back(const DofVector& side, DofVector& x) const;
    /// Takes the image of x off `side`.
    void subtract_image(const DofVector& x, DofVector& side) const;

private:
    struct Part {
        Offset first : 40;
        Offset size : 24;
    };

    std::span<const Entry> entries_of(Part part) const { return {entries_.data() + part.first, part.size}; }
    IdRange<DofId> rows_of(std::size_t block) const;
    std::vector<std::uint32_t> colour_blocks(const SparseMatrix& matrix);
    void take_rows(const SparseMatrix& matrix, const DofVector& scale, std::span<const std::uint32_t> colours);

    int block_bits_;
    std::vector<std::vector<std::uint32_t>> blocks_of_colour_;
    Array<Entry> entries_;
    // The couplings to the unknowns that a sweep reaches before a row, and to those after it.
    Column<DofId, Part> earlier_;
    Column<DofId, Part> later_;
    DofVector row_sums_;
    DofVector diagonal_;
    DofVector inverse_diagonal_;
    Column<DofId, float> strongest_;
};

/// A sparse row times a vector.
inline double row_times(std::span<const Entry> row, const DofVector& x) {
    // Two sums, so that one addition does not wait for the last.
    double even = 0;
    double odd = 0;
    std::size_t i = 0;
    for (; i + 1 < row.size(); i += 2) {
        even += row[i].value * x[row[i].column];
        odd += row[i + 1].value * x[row[i + 1].column];
    }
    return i < row.size() ? even + odd + row[i].value * x[row[i].column] : even + odd;
}

} // namespace polyvem::multigrid

#pragma once

#include "stages/numerics/linear/shared_rows.hpp"
#include "stages/numerics/linear/vectors.hpp"

#include <algorithm>

namespace polyvem {

/// What BoomerAMG gets of a matrix on this rank: the whole rows that the rank owns, with global numbers for columns and
/// the identity at fixed unknowns. Entries that are zero but for rounding, as half of those on a grid of tetrahedra
/// are, would only slow it down and are left out.
class OwnedRows {
public:
    /// Collective. `far_entries` are added, in rows that this rank owns and does not share.
    OwnedRows(const SparseMatrix& matrix, const DofMask& fixed, const Sharing& sharing, const GlobalNumbers& numbers,
              std::vector<GlobalEntry> far_entries);

    /// Calls `visit(column, value)` for the row with the global number `numbers.first + row`.
    template <class Visit>
    void for_each_entry(std::size_t row, const Visit& visit) const {
        if (!first_merged_.empty() && first_merged_[row] < first_merged_[row + 1]) {
            for (Offset item = first_merged_[row]; item < first_merged_[row + 1]; ++item) {
                visit(merged_[item].column, merged_[item].value);
            }
            return;
        }
        for_each_local_entry(owned_.empty() ? DofId(row) : owned_[row],
                             [&](DofId column, double value) { visit(numbers_[column.index()], value); });
    }

    /// The unknown of each row. Empty on one rank.
    Array<DofId> take_unknowns() { return std::move(owned_); }

private:
    template <class Visit>
    void for_each_local_entry(DofId row, const Visit& visit) const {
        if (fixed_[row] != 0) {
            visit(row, 1.0);
            return;
        }
        const std::span<const DofId> columns = matrix_.columns[row];
        const std::span<const double> values = matrix_.values[row];
        const double own = diagonal_[row];
        visit(row, values[0]);
        for (std::size_t i = 1; i < columns.size(); ++i) {
            if (fixed_[columns[i]] == 0 && std::abs(values[i]) > 1e-12 * std::min(own, diagonal_[columns[i]])) {
                visit(columns[i], values[i]);
            }
        }
    }

    const SparseMatrix& matrix_;
    const DofMask& fixed_;
    const GlobalNumbers& numbers_;
    DofVector diagonal_;
    Array<DofId> owned_;
    /// The rows that are not just this rank's rows of `matrix_`.
    std::vector<GlobalEntry> merged_;
    Array<Offset> first_merged_;
};

} // namespace polyvem

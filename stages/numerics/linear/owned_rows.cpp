#include "stages/numerics/linear/owned_rows.hpp"

#include "framework/parallel/grouping.hpp"

namespace polyvem {

OwnedRows::OwnedRows(const SparseMatrix& matrix, const DofMask& fixed, const Sharing& sharing,
                     const GlobalNumbers& numbers, std::vector<GlobalEntry> far_entries)
    : matrix_(matrix), fixed_(fixed), numbers_(numbers), diagonal_(diagonal_of(matrix)) {
    if (rank_count() == 1) {
        return;
    }
    sharing.sum(diagonal_);
    owned_ = select(fixed.ids(), [&](DofId dof) { return numbers.is_owned(numbers[dof.index()]); });
    merged_ =
        sum_shared_rows(sharing, numbers, [&](DofId row, const auto& visit) { for_each_local_entry(row, visit); });

    merge_entries(far_entries);
    for (std::size_t i = 0; i < far_entries.size(); ++i) {
        const std::int64_t row = far_entries[i].row;
        if (i == 0 || far_entries[i - 1].row != row) {
            for_each_local_entry(owned_[row - numbers.first], [&](DofId column, double value) {
                merged_.push_back({row, numbers[column.index()], value});
            });
        }
        merged_.push_back(far_entries[i]);
    }
    if (!far_entries.empty()) {
        merge_entries(merged_);
    }

    first_merged_ = Array<Offset>(numbers.owned + 1, 0);
    for (const GlobalEntry& entry : merged_) {
        ++first_merged_[entry.row - numbers.first];
    }
    exclusive_scan(first_merged_);
}

} // namespace polyvem

#pragma once

#include "stages/components/system.hpp"

#include <vector>

namespace polyvem {

/// An entry of the matrix of all ranks, by global numbers.
struct GlobalEntry {
    std::int64_t row;
    std::int64_t column;
    double value;
};

/// Sorts by row and column, and adds up the entries that have the same place.
void merge_entries(std::vector<GlobalEntry>& entries);

/// Collective. Each rank's matrix holds what its own cells add, so a shared row is spread over ranks. These are the
/// whole shared rows that this rank owns, merged. `for_each_entry(row, visit)` calls `visit(column, value)`.
template <class ForEachEntry>
std::vector<GlobalEntry> sum_shared_rows(const Sharing& sharing, const GlobalNumbers& numbers,
                                         const ForEachEntry& for_each_entry) {
    std::vector<std::vector<GlobalEntry>> for_owner(rank_count());
    std::size_t copy = 0;
    for (const std::uint32_t row : sharing.shared()) {
        std::vector<GlobalEntry>& sent =
            for_owner[numbers.is_owned(numbers[row]) ? this_rank() : sharing.owners()[copy++]];
        for_each_entry(DofId(row), [&](DofId column, double value) {
            sent.push_back({numbers[row], numbers[column.index()], value});
        });
    }
    std::vector<GlobalEntry> entries;
    for (const std::vector<GlobalEntry>& received : all_to_all(for_owner)) {
        entries.insert(entries.end(), received.begin(), received.end());
    }
    merge_entries(entries);
    return entries;
}

} // namespace polyvem

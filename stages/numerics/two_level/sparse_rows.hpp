#pragma once

#include "framework/parallel/grouping.hpp"
#include "stages/components/system.hpp"

#include <algorithm>
#include <span>

namespace polyvem::solvers {

inline double row_times(std::span<const DofId> columns, std::span<const double> values, const DofVector& vector) {
    // Two sums, so that one addition does not wait for the last.
    double even = 0;
    double odd = 0;
    std::size_t i = 0;
    for (; i + 1 < columns.size(); i += 2) {
        even += values[i] * vector[columns[i]];
        odd += values[i + 1] * vector[columns[i + 1]];
    }
    return i < columns.size() ? even + odd + values[i] * vector[columns[i]] : even + odd;
}

/// Of a sparse matrix with so many columns.
inline SparseMatrix transposed(const Ragged<DofId, DofId>& columns, const Ragged<DofId, double>& values,
                               std::size_t count) {
    Groups entries = group_by_key(columns.values, count);
    Array<DofId> row_of_entry(columns.values.size());
    for_each(columns.ids(), [&](DofId row) {
        std::fill_n(row_of_entry.data() + columns.rows.first(row), columns.rows.size_of(row), row);
    });
    const Rows<DofId> rows(std::move(entries.offsets));
    SparseMatrix result{Ragged<DofId, DofId>(rows), Ragged<DofId, double>(rows)};
    for_each_index(rows.total(), [&](std::size_t i) {
        result.columns.values[i] = row_of_entry[entries.items[i]];
        result.values.values[i] = values.values[entries.items[i]];
    });
    return result;
}

} // namespace polyvem::solvers

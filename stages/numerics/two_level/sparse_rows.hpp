#pragma once

#include "framework/parallel/grouping.hpp"
#include "stages/components/system.hpp"

#include <algorithm>

namespace polyvem::solvers {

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

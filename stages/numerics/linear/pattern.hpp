#pragma once

#include "framework/parallel/per_thread.hpp"
#include "stages/components/system.hpp"
#include "stages/numerics/spaces/distinct.hpp"

namespace polyvem {

/// The columns of a square matrix in which each row meets the others through what they share: unknowns through their
/// cells, or cells through their unknowns. The diagonal comes first.
template <class RowId, class SharedId>
Ragged<DofId, DofId> pattern_through(const Ragged<RowId, SharedId>& row_to_shared,
                                     const Ragged<SharedId, RowId>& shared_to_rows) {
    const std::size_t count = row_to_shared.size();
    PerThread<spaces::Distinct<DofId>> finders([&] { return spaces::Distinct<DofId>(count); });
    PerThread<std::vector<DofId>> scratch;

    // One pass: each block keeps its rows until all sizes are known.
    Array<Offset> offsets(count + 1);
    std::vector<std::vector<DofId>> of_block(block_count(count, default_block));
    for_each_block(row_to_shared.ids(), [&](IdRange<RowId> rows) {
        spaces::Distinct<DofId>& distinct = finders.local();
        std::vector<DofId>& columns = scratch.local();
        std::size_t start = 0;
        for (const RowId row : rows) {
            std::size_t next = start;
            const auto append = [&](std::span<const RowId> others) {
                if (next + others.size() > columns.size()) {
                    columns.resize(2 * (next + others.size()));
                }
                for (const RowId other : others) {
                    columns[next++] = DofId(other.value);
                }
            };
            append({&row, 1});
            for (const SharedId shared : row_to_shared[row]) {
                append(shared_to_rows[shared]);
            }
            offsets[row.index()] = distinct({columns.data() + start, next - start}).size();
            start += offsets[row.index()];
        }
        of_block[rows.first() / default_block].assign(columns.data(), columns.data() + start);
    });
    offsets[count] = 0;
    exclusive_scan(offsets);

    Ragged<DofId, DofId> pattern{Rows<DofId>(std::move(offsets))};
    for_each_block(pattern.ids(), [&](IdRange<DofId> rows) {
        const std::vector<DofId> columns = std::move(of_block[rows.first() / default_block]);
        std::copy(columns.begin(), columns.end(), pattern[DofId(rows.first())].data());
    });
    return pattern;
}

} // namespace polyvem

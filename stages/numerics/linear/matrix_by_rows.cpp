#include "stages/numerics/linear/matrix_by_rows.hpp"

#include "framework/parallel/per_thread.hpp"
#include "stages/numerics/linear/store.hpp"

namespace polyvem::solvers {

SparseMatrix matrix_by_rows(const DofVector& row_sums, std::size_t block,
                            FunctionRef<void(DofId, std::vector<Coupling>&)> append) {
    Array<Offset> offsets(row_sums.size() + 1, 0);
    Store<Coupling> store;
    std::vector<std::span<const Coupling>> of_block(block_count(row_sums.size(), block));
    PerThread<std::vector<Coupling>> scratch;
    const auto list_rows = [&](IdRange<DofId> rows) {
        std::vector<Coupling>& entries = scratch.local();
        entries.clear();
        for (const DofId row : rows) {
            const std::size_t first = entries.size();
            entries.push_back({row, 0});
            append(row, entries);
            double sum = 0;
            for (const Coupling& entry : std::span(entries).subspan(first)) {
                sum += entry.value;
            }
            entries[first].value = row_sums[row] - sum;
            offsets[row.index()] = entries.size() - first;
        }
        of_block[rows.first() / block] = store.keep(entries);
    };
    for_each_block(row_sums.ids(), list_rows, block);
    exclusive_scan(offsets);

    const Rows<DofId> layout(std::move(offsets));
    SparseMatrix matrix{Ragged<DofId, DofId>(layout), Ragged<DofId, double>(layout)};
    const auto copy_rows = [&](IdRange<DofId> rows) {
        Offset next = layout.first(DofId(rows.first()));
        for (const Coupling& entry : of_block[rows.first() / block]) {
            matrix.columns.values[next] = entry.column;
            matrix.values.values[next++] = entry.value;
        }
    };
    for_each_block(row_sums.ids(), copy_rows, block);
    return matrix;
}

} // namespace polyvem::solvers

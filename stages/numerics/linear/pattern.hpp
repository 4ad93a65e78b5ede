#pragma once

#include "framework/parallel/per_thread.hpp"
#include "stages/components/system.hpp"
#include "stages/numerics/fill_rows.hpp"
#include "stages/numerics/linear/distinct.hpp"

namespace polyvem {

/// The columns of a square matrix in which each row meets the others through what they share: unknowns through their
/// cells, or cells through their unknowns. The diagonal comes first.
template <class RowId, class SharedId>
Ragged<DofId, DofId> pattern_through(const Ragged<RowId, SharedId>& row_to_shared,
                                     const Ragged<SharedId, RowId>& shared_to_rows) {
    const std::size_t count = row_to_shared.size();
    PerThread<solvers::Distinct<DofId>> finders([&] { return solvers::Distinct<DofId>(count); });
    constexpr std::size_t likely_row = 32;
    return fill_rows<DofId>(IdRange<DofId>(count), likely_row * count,
                            [&](IdRange<DofId> rows, RowWriter<DofId>& writer) {
                                solvers::Distinct<DofId>& distinct = finders.local();
                                for (const DofId row : rows) {
                                    std::size_t listed = 1;
                                    for (const SharedId shared : row_to_shared[RowId(row.value)]) {
                                        listed += shared_to_rows.rows.size_of(shared);
                                    }
                                    DofId* columns = writer.room_for(listed);
                                    DofId* next = columns;
                                    *next++ = row;
                                    for (const SharedId shared : row_to_shared[RowId(row.value)]) {
                                        for (const RowId other : shared_to_rows[shared]) {
                                            *next++ = DofId(other.value);
                                        }
                                    }
                                    writer.end_row(distinct({columns, listed}).size());
                                }
                            });
}

} // namespace polyvem

#include "stages/numerics/multigrid/transfer.hpp"

#include "framework/parallel/grouping.hpp"
#include "framework/parallel/per_thread.hpp"
#include "stages/numerics/fill_rows.hpp"

namespace polyvem::multigrid {
namespace {

/// Adds up sparse rows.
class RowSum {
public:
    explicit RowSum(std::size_t columns) : sums_(columns), is_listed_(columns), listed_(columns + 1) {
        std::fill(sums_.begin(), sums_.end(), 0.0);
        std::fill(is_listed_.begin(), is_listed_.end(), 0);
    }

    /// Calls `terms(add)`, which calls `add(column, value)`. The count stays in a register meanwhile.
    template <class Terms>
    void collect(const Terms& terms) {
        DofId* next = listed_.data() + size_;
        terms([&next, sums = sums_.data(), is_listed = is_listed_.data()](DofId column, double value) {
            *next = column;
            next += 1 - is_listed[column.index()];
            is_listed[column.index()] = 1;
            sums[column.index()] += value;
        });
        size_ = static_cast<std::size_t>(next - listed_.data());
    }

    std::size_t size() const { return size_; }

    /// Calls `visit(column, sum)` in the order in which the columns first came, and starts again.
    template <class Visit>
    void drain(const Visit& visit) {
        for (const DofId column : std::span(listed_.data(), std::exchange(size_, 0))) {
            is_listed_[column] = 0;
            visit(column, std::exchange(sums_[column], 0.0));
        }
    }

private:
    DofVector sums_;
    Column<DofId, std::uint16_t> is_listed_; ///< Not bytes, which could alias the other arrays.
    Array<DofId> listed_;
    std::size_t size_ = 0;
};

/// Multiples of 2^-20 add up without rounding, also in single precision.
float on_grid(double weight) {
    constexpr double steps = 1 << 20;
    return static_cast<float>(static_cast<int>(weight * steps) / steps);
}

/// Returns the size of the row, whose first entry is that of the unknown's own aggregate.
std::size_t smooth_row(const Level& level, const Aggregates& aggregates, DofId row, double threshold, RowSum& pulls,
                       RowWriter<Entry>& writer) {
    constexpr double damping = 0.8;
    constexpr double least_weight = 0.05; // Smaller ones fill the coarse matrix and gain nothing.
    const DofId own = aggregates.of_unknown[row];
    if (own == DofId::none()) {
        return 0;
    }
    const double strong = threshold * level.strongest(row);
    double to_ground = std::max(level.row_sum(row), 0.0);
    double total = to_ground;
    pulls.collect([&](const auto& add) {
        level.for_each_coupling(row, [&](Entry entry) {
            if (-entry.value > strong) {
                total -= entry.value;
                if (const DofId other = aggregates.of_unknown[entry.column]; other != DofId::none()) {
                    add(other, -entry.value);
                } else {
                    to_ground -= entry.value;
                }
            }
        });
    });
    const double step = total > 0 ? damping / total : 0;
    Entry* entries = writer.room_for(pulls.size() + 1);
    entries[0] = {own, 1 - on_grid(step * to_ground)};
    std::size_t size = 1;
    pulls.drain([&](DofId other, double pull) {
        if (const float weight = on_grid(step * pull); other != own && weight > least_weight) {
            entries[size++] = {other, weight};
            entries[0].value -= weight;
        }
    });
    return size;
}

Ragged<DofId, Entry> transposed(const Ragged<DofId, Entry>& matrix, std::size_t columns) {
    Array<DofId> keys(matrix.values.size());
    for_each_index(keys.size(), [&](std::size_t item) { keys[item] = matrix.values[item].column; });
    Groups groups = group_by_key(keys, columns);
    Array<DofId>& row_of_item = keys;
    for_each(matrix.ids(), [&](DofId row) {
        std::fill_n(row_of_item.data() + matrix.rows.first(row), matrix.rows.size_of(row), row);
    });
    Ragged<DofId, Entry> result{Rows<DofId>(std::move(groups.offsets))};
    for_each_index(keys.size(), [&](std::size_t i) {
        result.values[i] = {row_of_item[groups.items[i]], matrix.values[groups.items[i]].value};
    });
    return result;
}

/// P' A (P 1), on differences.
DofVector coarse_row_sums(const Level& level, const Transfer& transfer) {
    DofVector of_one(level.size());
    for_each(level.ids(), [&](DofId row) {
        of_one[row] = 0;
        for (const Entry entry : transfer.prolongation[row]) {
            of_one[row] -= entry.value;
        }
    });
    DofVector image(level.size(), 0.0);
    level.subtract_image(of_one, image);
    DofVector sums(transfer.restriction.size());
    for_each(sums.ids(), [&](DofId row) { sums[row] = row_times(transfer.restriction[row], image); });
    return sums;
}

struct WideEntry {
    DofId column;
    double value;
};

} // namespace

Transfer smoothed_transfer(const Level& level, const Aggregates& aggregates, double threshold) {
    PerThread<RowSum> scratch([&] { return RowSum(aggregates.count); });
    Ragged<DofId, Entry> prolongation =
        fill_rows<Entry>(level.ids(), 6 * level.size(), [&](IdRange<DofId> rows, RowWriter<Entry>& writer) {
            RowSum& pulls = scratch.local();
            for (const DofId row : rows) {
                writer.end_row(smooth_row(level, aggregates, row, threshold, pulls, writer));
            }
        });
    Ragged<DofId, Entry> restriction = transposed(prolongation, aggregates.count);
    return {std::move(prolongation), std::move(restriction)};
}

// Each row of P' A is used at once, so no product of two of the matrices is ever stored.
CoarseMatrix galerkin_product(const Level& level, const Transfer& transfer) {
    const IdRange<DofId> ids = transfer.restriction.ids();
    PerThread<RowSum> fine_rows([&] { return RowSum(level.size()); });
    PerThread<RowSum> coarse_rows([&] { return RowSum(ids.size()); });
    std::vector<std::vector<WideEntry>> rows(ids.size());
    const auto multiply_row = [&](DofId row) {
        RowSum& fine = fine_rows.local();
        RowSum& coarse = coarse_rows.local();
        fine.collect([&](const auto& add) {
            for (const Entry share : transfer.restriction[row]) {
                const double weight = share.value;
                add(share.column, weight * level.diagonal(share.column));
                level.for_each_coupling(share.column, [&](Entry entry) { add(entry.column, weight * entry.value); });
            }
        });
        coarse.collect([&](const auto& add) {
            add(row, 0);
            fine.drain([&](DofId column, double value) {
                for (const Entry share : transfer.prolongation[column]) {
                    add(share.column, value * share.value);
                }
            });
        });
        std::vector<WideEntry>& entries = rows[row.index()];
        entries.reserve(coarse.size());
        coarse.drain([&](DofId column, double value) { entries.push_back({column, value}); });
    };
    constexpr std::size_t rows_at_once = 16;
    for_each(ids, multiply_row, rows_at_once);

    const Rows layout(ids, [&](DofId row) { return rows[row.index()].size(); });
    CoarseMatrix coarse{{Ragged<DofId, DofId>(layout), Ragged<DofId, double>(layout)},
                        coarse_row_sums(level, transfer)};
    for_each(ids, [&](DofId row) {
        const std::vector<WideEntry> entries = std::move(rows[row.index()]);
        double diagonal = coarse.row_sums[row];
        for (std::size_t i = 1; i < entries.size(); ++i) {
            coarse.matrix.columns[row][i] = entries[i].column;
            coarse.matrix.values[row][i] = entries[i].value;
            diagonal -= entries[i].value;
        }
        coarse.matrix.columns[row][0] = row;
        coarse.matrix.values[row][0] = diagonal;
    });
    return coarse;
}

} // namespace polyvem::multigrid

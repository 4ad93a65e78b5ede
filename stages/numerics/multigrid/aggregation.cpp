#include "stages/numerics/multigrid/aggregation.hpp"

#include "framework/parallel/grouping.hpp"
#include "stages/numerics/fill_rows.hpp"

namespace polyvem::multigrid {
namespace {

/// A root takes all the neighbours that it binds, if they are still free.
class RootFinder {
public:
    RootFinder(const Ragged<DofId, Entry>& strong, double threshold)
        : strong_(strong), square_(threshold * threshold), root_of_(strong.size(), DofId::none()) {}

    /// Blocks find the roots that lie inside them in parallel, and then the seams between them are filled in order.
    Column<DofId, DofId> run() && {
        constexpr std::size_t most_blocks = 8; // Few, so that the seams are few.
        const std::size_t block = std::max<std::size_t>(1 << 14, block_count(strong_.size(), most_blocks));
        std::vector<std::vector<DofId>> seams(block_count(strong_.size(), block));
        const auto fill_block = [&](IdRange<DofId> rows) {
            for (const DofId row : rows) {
                if (!try_root(row, rows)) {
                    seams[rows.first() / block].push_back(row);
                }
            }
        };
        for_each_block(strong_.ids(), fill_block, block);
        for (const std::vector<DofId>& seam : seams) {
            for (const DofId row : seam) {
                try_root(row, strong_.ids());
            }
        }
        return std::move(root_of_);
    }

private:
    double strongest(DofId row) const { return strong_[row].empty() ? 0 : strong_[row].front().value; }

    bool binds(DofId row, Entry entry) const {
        const double value = entry.value;
        const double other = strongest(entry.column);
        return other > 0 && value * value >= square_ * strongest(row) * other;
    }

    /// False if the answer depends on unknowns outside `rows`.
    bool try_root(DofId row, IdRange<DofId> rows) {
        if (root_of_[row] != DofId::none()) {
            return true;
        }
        bool has_neighbours = false;
        bool is_inside = true;
        for (const Entry entry : strong_[row]) {
            if (binds(row, entry)) {
                const bool is_near = entry.column.index() - rows.first() < rows.size();
                if (is_near && root_of_[entry.column] != DofId::none()) {
                    return true;
                }
                has_neighbours = true;
                is_inside = is_inside && is_near;
            }
        }
        if (has_neighbours && is_inside) {
            root_of_[row] = row;
            for (const Entry entry : strong_[row]) {
                if (binds(row, entry)) {
                    root_of_[entry.column] = row;
                }
            }
        }
        return is_inside;
    }

    const Ragged<DofId, Entry>& strong_;
    double square_;
    Column<DofId, DofId> root_of_;
};

/// An unknown that no root took follows its strongest neighbour among those that were taken.
DofId root_to_join(const ScaledMatrix& matrix, std::span<const Entry> strong, const Column<DofId, DofId>& root_of,
                   DofId row) {
    DofId root = DofId::none();
    float best = 0;
    for (const Entry entry : strong) {
        if (entry.value > best && root_of[entry.column] != DofId::none()) {
            best = entry.value;
            root = root_of[entry.column];
        }
    }
    if (best > 0) {
        return root;
    }
    const bool is_held = matrix.row_sums[row] >= matrix.diagonal(row) / 2;
    return is_held ? DofId::none() : row;
}

/// Returns how many there are.
std::size_t list_strong(const ScaledMatrix& matrix, DofId row, Entry* entries) {
    Entry* next = entries + 1;
    float largest = 0;
    matrix.for_each_coupling(row, [&](Entry entry) {
        entry.value = -entry.value;
        *next++ = entry;
        largest = std::max(largest, entry.value);
    });
    constexpr double next_to_nothing = 1e-4; // As beside a stiff Robin face, which holds the unknown.
    if (largest < next_to_nothing * matrix.diagonal(row)) {
        return 0;
    }
    const float least = largest / 10;
    std::size_t count = 0;
    std::size_t place_of_largest = 0;
    for (const Entry entry : std::span(entries + 1, next)) {
        entries[count] = entry;
        place_of_largest = entry.value == largest ? count : place_of_largest;
        count += entry.value > least ? 1 : 0;
    }
    std::swap(entries[0], entries[place_of_largest]);
    return count;
}

} // namespace

Ragged<DofId, Entry> strong_couplings(const ScaledMatrix& matrix) {
    return fill_rows<Entry>(matrix.ids(), matrix.matrix.columns.values.size(),
                            [&](IdRange<DofId> rows, RowWriter<Entry>& writer) {
                                for (const DofId row : rows) {
                                    Entry* room = writer.room_for(matrix.couplings_in(row) + 1);
                                    writer.end_row(list_strong(matrix, row, room));
                                }
                            });
}

Aggregates aggregate(const ScaledMatrix& matrix, const Ragged<DofId, Entry>& strong, double threshold) {
    Column<DofId, DofId> taken_by = RootFinder(strong, threshold).run();
    Column<DofId, DofId> root_of(matrix.size());
    for_each(matrix.ids(), [&](DofId row) {
        root_of[row] =
            taken_by[row] != DofId::none() ? taken_by[row] : root_to_join(matrix, strong[row], taken_by, row);
    });

    const Array<DofId> roots = select(matrix.ids(), [&](DofId row) { return root_of[row] == row; });
    Column<DofId, DofId> number = std::move(taken_by);
    for_each_index(roots.size(), [&](std::size_t i) { number[roots[i]] = DofId(i); });
    for_each(matrix.ids(), [&](DofId row) {
        if (root_of[row] != DofId::none()) {
            root_of[row] = number[root_of[row]];
        }
    });
    return {std::move(root_of), roots.size()};
}

} // namespace polyvem::multigrid

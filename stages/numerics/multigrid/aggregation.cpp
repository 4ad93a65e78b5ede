#include "stages/numerics/multigrid/aggregation.hpp"

#include "framework/parallel/grouping.hpp"

namespace polyvem::multigrid {
namespace {

/// A root takes all its strong neighbours, if they are still free.
class RootFinder {
public:
    RootFinder(const Level& level, double threshold)
        : level_(level), square_(threshold * threshold), root_of_(level.size(), DofId::none()) {}

    /// Blocks find the roots that lie inside them in parallel, and then the seams between them are filled in order.
    Column<DofId, DofId> run() && {
        constexpr std::size_t most_blocks = 8; // Few, so that the seams are few.
        const std::size_t block = std::max<std::size_t>(1 << 14, block_count(level_.size(), most_blocks));
        std::vector<std::vector<DofId>> seams(block_count(level_.size(), block));
        const auto fill_block = [&](IdRange<DofId> rows) {
            for (const DofId row : rows) {
                if (!try_root(row, rows)) {
                    seams[rows.first() / block].push_back(row);
                }
            }
        };
        for_each_block(level_.ids(), fill_block, block);
        for (const std::vector<DofId>& seam : seams) {
            for (const DofId row : seam) {
                try_root(row, level_.ids());
            }
        }
        return std::move(root_of_);
    }

private:
    bool is_strong(DofId row, Entry entry) const {
        const double value = entry.value;
        return value < 0 && value * value >= square_ * level_.strongest(row) * level_.strongest(entry.column);
    }

    /// False if the answer depends on unknowns outside `rows`.
    bool try_root(DofId row, IdRange<DofId> rows) {
        if (root_of_[row] != DofId::none()) {
            return true;
        }
        bool is_blocked = false;
        bool has_neighbours = false;
        bool is_inside = true;
        level_.for_each_coupling(row, [&](Entry entry) {
            if (!is_blocked && is_strong(row, entry)) {
                const bool is_near = entry.column.index() - rows.first() < rows.size();
                has_neighbours = true;
                is_inside = is_inside && is_near;
                is_blocked = is_near && root_of_[entry.column] != DofId::none();
            }
        });
        if (has_neighbours && !is_blocked && is_inside) {
            root_of_[row] = row;
            level_.for_each_coupling(row, [&](Entry entry) {
                if (is_strong(row, entry)) {
                    root_of_[entry.column] = row;
                }
            });
        }
        return is_blocked || is_inside;
    }

    const Level& level_;
    double square_;
    Column<DofId, DofId> root_of_;
};

/// An unknown that no root took follows its strongest neighbour among those that were taken.
DofId root_to_join(const Level& level, const Column<DofId, DofId>& root_of, DofId row, double threshold) {
    DofId root = DofId::none();
    float best = 0;
    level.for_each_coupling(row, [&](Entry entry) {
        if (-entry.value > best && root_of[entry.column] != DofId::none()) {
            best = -entry.value;
            root = root_of[entry.column];
        }
    });
    if (best > 0 && best >= threshold * threshold * level.strongest(row)) {
        return root;
    }
    const bool is_held = level.row_sum(row) >= level.diagonal(row) / 2;
    return is_held ? DofId::none() : row;
}

} // namespace

Aggregates aggregate(const Level& level, double threshold) {
    Column<DofId, DofId> taken_by = RootFinder(level, threshold).run();
    Column<DofId, DofId> root_of(level.size());
    for_each(level.ids(), [&](DofId row) {
        root_of[row] = taken_by[row] != DofId::none() ? taken_by[row] : root_to_join(level, taken_by, row, threshold);
    });

    const Array<DofId> roots = select(level.ids(), [&](DofId row) { return root_of[row] == row; });
    Column<DofId, DofId> number = std::move(taken_by);
    for_each_index(roots.size(), [&](std::size_t i) { number[roots[i]] = DofId(i); });
    for_each(level.ids(), [&](DofId row) {
        if (root_of[row] != DofId::none()) {
            root_of[row] = number[root_of[row]];
        }
    });
    return {std::move(root_of), roots.size()};
}

} // namespace polyvem::multigrid

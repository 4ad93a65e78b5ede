#include "stages/numerics/multigrid/level.hpp"

#include "framework/parallel/per_thread.hpp"
#include "framework/support/error.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace polyvem::multigrid {
namespace {

/// At most 512 blocks, of at least 128 rows.
int bits_of_a_block(std::size_t rows) {
    return std::max(7, static_cast<int>(std::bit_width(rows)) - 9);
}

} // namespace

Level::Level(const SparseMatrix& matrix, const DofVector& scale, DofVector row_sums)
    : block_bits_(bits_of_a_block(scale.size())),
      entries_(matrix.values.values.size()),
      earlier_(scale.size()),
      later_(scale.size()),
      row_sums_(std::move(row_sums)),
      diagonal_(scale.size()),
      inverse_diagonal_(scale.size()),
      strongest_(scale.size()) {
    take_rows(matrix, scale, colour_blocks(matrix));
    for_each(ids(), [&](DofId row) {
        if (scale[row] != 0 && !(diagonal_[row] > 0 && std::isfinite(diagonal_[row]))) {
            throw RunError("multigrid cannot be set up: the matrix is not positive definite, or too nearly singular. "
                           "Use the direct solver");
        }
        inverse_diagonal_[row] = scale[row] != 0 ? 1 / diagonal_[row] : 0;
    });
}

IdRange<DofId> Level::rows_of(std::size_t block) const {
    return {block << block_bits_, std::min(size(), (block + 1) << block_bits_)};
}

std::vector<std::uint32_t> Level::colour_blocks(const SparseMatrix& matrix) {
    const std::size_t blocks = block_count(size(), std::size_t{1} << block_bits_);
    std::vector<std::vector<std::uint16_t>> touches(blocks);
    const auto find_touched = [&, bits = block_bits_](std::size_t block) {
        std::vector<std::uint16_t> touched(blocks);
        const Offset last = matrix.columns.rows.first(DofId(rows_of(block).last()));
        for (Offset item = matrix.columns.rows.first(DofId(rows_of(block).first())); item < last; ++item) {
            touched[matrix.columns.values[item].value >> bits] = 1;
        }
        touches[block] = std::move(touched);
    };
    for_each_index(blocks, find_touched, 1);

    std::vector<std::uint32_t> colours(blocks);
    for (std::uint32_t block = 0; block < blocks; ++block) {
        std::vector<bool> taken(blocks_of_colour_.size() + 1);
        for (std::size_t other = 0; other < block; ++other) {
            if (touches[block][other] != 0 || touches[other][block] != 0) {
                taken[colours[other]] = true;
            }
        }
        colours[block] = static_cast<std::uint32_t>(std::find(taken.begin(), taken.end(), false) - taken.begin());
        blocks_of_colour_.resize(std::max<std::size_t>(blocks_of_colour_.size(), colours[block] + 1));
        blocks_of_colour_[colours[block]].push_back(block);
    }
    return colours;
}

// A block packs its earlier couplings, and then its later ones, where its rows start in `matrix`.
void Level::take_rows(const SparseMatrix& matrix, const DofVector& scale, std::span<const std::uint32_t> colours) {
    // Half of the entries on a grid of tetrahedra are zero but for rounding.
    DofVector& noise = inverse_diagonal_;
    for_each(ids(), [&](DofId row) { noise[row] = 1e-12 * scale[row] * scale[row] * matrix.values[row].front(); });
    const auto turn_of = [colours, bits = block_bits_](DofId row) {
        return std::uint64_t{colours[row.value >> bits]} << 32U | row.value;
    };
    PerThread<std::vector<Entry>> scratch;
    const auto take_block = [&](std::size_t block) {
        const IdRange<DofId> rows = rows_of(block);
        Offset next = matrix.columns.rows.first(DofId(rows.first()));
        std::vector<Entry>& waiting = scratch.local();
        waiting.resize(std::max(waiting.size(), matrix.columns.rows.first(DofId(rows.last())) - next));
        Offset waits = 0;
        for (const DofId row : rows) {
            const std::span<const DofId> columns = matrix.columns[row];
            const double* values = matrix.values[row].data();
            const std::uint64_t turn = turn_of(row);
            const Offset first = next;
            const Offset first_waiting = waits;
            double sum = 0;
            float least = 0;
            for (std::size_t i = 1; i < columns.size(); ++i) {
                const double value = values[i] * (scale[row] * scale[columns[i]]);
                if (std::abs(value) > std::abs(std::min(noise[row], noise[columns[i]]))) {
                    const Entry entry{columns[i], static_cast<float>(value)};
                    const Offset is_earlier = turn_of(entry.column) < turn ? 1 : 0;
                    entries_[next] = entry;
                    waiting[waits] = entry;
                    next += is_earlier;
                    waits += 1 - is_earlier;
                    sum += entry.value;
                    least = std::min(least, entry.value);
                }
            }
            earlier_[row] = {first, next - first};
            later_[row] = {first_waiting, waits - first_waiting};
            diagonal_[row] = row_sums_[row] - sum;
            strongest_[row] = -least;
        }
        std::copy_n(waiting.data(), waits, entries_.data() + next);
        for (const DofId row : rows) {
            later_[row].first += next;
        }
    };
    for_each_index(colours.size(), take_block, 1);
}

void Level::sweep_from_zero(const DofVector& side, DofVector& x, DofVector& residual) const {
    for (const std::vector<std::uint32_t>& blocks : blocks_of_colour_) {
        const auto sweep = [&](std::size_t i) {
            for (const DofId row : rows_of(blocks[i])) {
                x[row] = (side[row] - row_times(entries_of(earlier_[row]), x)) * inverse_diagonal_[row];
            }
        };
        for_each_index(blocks.size(), sweep, 1);
    }
    for_each(
        ids(), [&](DofId row) { residual[row] = -row_times(entries_of(later_[row]), x); },
        std::size_t{1} << block_bits_);
}

void Level::sweep_back(const DofVector& side, DofVector& x) const {
    for (std::size_t colour = blocks_of_colour_.size(); colour-- > 0;) {
        const std::vector<std::uint32_t>& blocks = blocks_of_colour_[colour];
        const auto sweep = [&](std::size_t i) {
            const IdRange<DofId> rows = rows_of(blocks[i]);
            // The rows' earlier couplings see old values only, so they are read in the order of memory.
            std::vector<double> rest(rows.size());
            for (const DofId row : rows) {
                rest[row.index() - rows.first()] = side[row] - row_times(entries_of(earlier_[row]), x);
            }
            for (std::size_t k = rows.size(); k-- > 0;) {
                const DofId row(rows.first() + k);
                x[row] = (rest[k] - row_times(entries_of(later_[row]), x)) * inverse_diagonal_[row];
            }
        };
        for_each_index(blocks.size(), sweep, 1);
    }
}

void Level::subtract_image(const DofVector& x, DofVector& side) const {
    for_each(ids(), [&](DofId row) {
        double image = row_sums_[row] * x[row];
        for_each_coupling(row, [&](Entry entry) { image += entry.value * (x[entry.column] - x[row]); });
        side[row] -= image;
    });
}

} // namespace polyvem::multigrid

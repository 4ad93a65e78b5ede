#include "stages/numerics/multigrid/level.hpp"

#include "framework/parallel/per_thread.hpp"
#include "framework/support/error.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace polyvem::multigrid {
namespace {

/// Large blocks smooth better, but a small level should still keep several threads busy.
std::size_t rows_of_a_block(std::size_t rows) {
    return std::clamp<std::size_t>(block_count(rows, 16), 512, 8192);
}

/// Two numbers in one register, which every processor has.
using Pair = double __attribute__((vector_size(16)));

std::array<Pair, 2> widened(const std::array<float, 4>& values) {
    using Narrow = float __attribute__((vector_size(16)));
    using Wide = double __attribute__((vector_size(32)));
    return std::bit_cast<std::array<Pair, 2>>(__builtin_convertvector(std::bit_cast<Narrow>(values), Wide));
}

template <class T>
void make_room(std::vector<T>& values, std::size_t size) {
    values.resize(std::max(values.size(), size));
}

} // namespace

inline double Level::Block::row_times(std::size_t row, const double* x) const {
    Pair sum{};
    for (const auto& [at, values] : chunks_of(row)) {
        const auto [low, high] = widened(values);
        sum += low * Pair{x[at[0]], x[at[1]]} + high * Pair{x[at[2]], x[at[3]]};
    }
    return sum[0] + sum[1];
}

/// Of the upper triangle.
inline void Level::Block::subtract_column(std::size_t column, double factor, double* from) const {
    for (const auto& [at, values] : chunks_of(column)) {
        const std::array<Pair, 2> pairs = widened(values);
        const Pair low = factor * pairs[0];
        const Pair high = factor * pairs[1];
        from[at[0]] -= low[0];
        from[at[1]] -= low[1];
        from[at[2]] -= high[0];
        from[at[3]] -= high[1];
    }
}

inline void Level::Block::subtract_crossings(const DofVector& x, double* from) const {
    for (const auto& [row, entry] : crossings) {
        from[row] -= entry.value * x[entry.column];
    }
}

template <class Body>
void Level::for_each_of_blocks(const Body& body) const {
    for_each_block(size(), block_size_, [&](std::size_t first, std::size_t last) {
        body(blocks_[first / block_size_], first, last - first);
    });
}

Level::Level(const ScaledMatrix& matrix)
    : block_size_(rows_of_a_block(matrix.size())),
      blocks_(block_count(matrix.size(), block_size_)),
      row_sums_(Array<double>::copy_of(matrix.row_sums)),
      inverse_diagonal_(matrix.size()) {
    // Half of the entries on a grid of tetrahedra are zero but for rounding.
    Column<DofId, float> noise(size());
    for_each(ids(), [&](DofId row) { noise[row] = static_cast<float>(1e-13 * std::abs(matrix.diagonal(row))); });
    PerThread<Scratch> scratch;
    const auto take_block = [&](IdRange<DofId> rows) {
        take_triangle(matrix, noise, rows, scratch.local());
        find_diagonal(matrix, rows);
    };
    for_each_block(ids(), take_block, block_size_);
}

void Level::take_triangle(const ScaledMatrix& matrix, const Column<DofId, float>& noise, IdRange<DofId> rows,
                          Scratch& scratch) {
    const Rows<DofId>& layout = matrix.matrix.columns.rows;
    const std::size_t most = layout.first(DofId(rows.last())) - layout.first(DofId(rows.first()));
    make_room(scratch.crossings, most);
    scratch.chunks.clear();
    Block& block = blocks_[rows.first() / block_size_];
    block.starts.assign(rows.size() + 1, 0);
    std::vector<Entry> earlier;
    Crossing* crossing = scratch.crossings.data();
    for (std::uint32_t row = 0; row < rows.size(); ++row) {
        const DofId dof(rows.first() + row);
        make_room(earlier, matrix.couplings_in(dof) + 4);
        Entry* end = earlier.data();
        matrix.for_each_coupling(dof, [&](Entry entry) {
            const std::size_t column = entry.column.index() - rows.first();
            const std::size_t counts = std::abs(entry.value) > std::min(noise[dof], noise[entry.column]) ? 1 : 0;
            *end = {DofId(static_cast<std::uint32_t>(column)), entry.value};
            *crossing = {row, entry};
            end += counts & (column < row ? 1U : 0U);
            crossing += counts & (column >= rows.size() ? 1U : 0U);
        });
        std::fill_n(end, 3, Entry{earlier.front().column, 0});
        for (const Entry* four = earlier.data(); four < end; four += 4) {
            Chunk& chunk = scratch.chunks.emplace_back();
            for (std::size_t i = 0; i < 4; ++i) {
                chunk.columns[i] = static_cast<std::uint16_t>(four[i].column.value);
                chunk.values[i] = four[i].value;
            }
        }
        block.starts[row + 1] = static_cast<std::uint32_t>(scratch.chunks.size());
    }
    block.chunks = chunks_.keep(scratch.chunks);
    block.crossings = crossings_.keep({scratch.crossings.data(), crossing});
}

void Level::find_diagonal(const ScaledMatrix& matrix, IdRange<DofId> rows) {
    Block& block = blocks_[rows.first() / block_size_];
    const std::vector<double> ones(rows.size(), 1.0);
    std::vector<double> couplings(rows.size());
    std::vector<double> outside(rows.size());
    for (std::size_t row = 0; row < rows.size(); ++row) {
        couplings[row] = block.row_times(row, ones.data());
        block.subtract_column(row, -1, couplings.data());
    }
    for (const auto& [row, entry] : block.crossings) {
        couplings[row] += entry.value;
        outside[row] += std::abs(entry.value);
    }
    for (std::uint32_t i = 0; i < rows.size(); ++i) {
        const DofId row(rows.first() + i);
        const double diagonal = row_sums_[row] - couplings[i];
        if (matrix.scale[row] != 0 && !(diagonal > 0 && std::isfinite(diagonal))) {
            throw RunError("multigrid cannot be set up: the matrix is not positive definite, or too nearly singular. "
                           "Use the direct solver");
        }
        // A sweep converges if the diagonal plus twice the excess outweighs the couplings to other blocks.
        constexpr double margin = 1.25;
        const double excess = std::max(margin * outside[i] - diagonal, 0.0) / 2;
        if (excess > 0) {
            block.damped.push_back({i, excess});
        }
        inverse_diagonal_[row] = matrix.scale[row] != 0 ? 1 / (diagonal + excess) : 0;
    }
}

void Level::sweep_from_zero(const DofVector& side, DofVector& x, DofVector& residual) const {
    for_each_of_blocks([&](const Block& block, std::size_t first, std::size_t rows) {
        double* own = x.data() + first;
        double* left = residual.data() + first;
        for (std::size_t row = 0; row < rows; ++row) {
            const DofId dof(first + row);
            own[row] = (side[dof] - block.row_times(row, own)) * inverse_diagonal_[dof];
            left[row] = 0;
            block.subtract_column(row, own[row], left);
        }
        for (const auto& [row, excess] : block.damped) {
            left[row] += excess * own[row];
        }
    });
    for_each_of_blocks([&](const Block& block, std::size_t first, std::size_t) {
        block.subtract_crossings(x, residual.data() + first);
    });
}

void Level::sweep_back(const DofVector& side, const DofVector& start, DofVector& x) const {
    for_each_of_blocks([&](const Block& block, std::size_t first, std::size_t rows) {
        const double* old = start.data() + first;
        double* own = x.data() + first; // What is left of the side, until the sweep gets there.
        std::copy_n(side.data() + first, rows, own);
        block.subtract_crossings(start, own);
        for (const auto& [row, excess] : block.damped) {
            own[row] += excess * old[row];
        }
        for (std::size_t row = rows; row-- > 0;) {
            own[row] = (own[row] - block.row_times(row, old)) * inverse_diagonal_[DofId(first + row)];
            block.subtract_column(row, own[row], own);
        }
    });
}

void Level::subtract_image(const DofVector& x, DofVector& side) const {
    for_each_of_blocks([&](const Block& block, std::size_t first, std::size_t rows) {
        const double* own = x.data() + first;
        double* left = side.data() + first;
        for (std::size_t row = 0; row < rows; ++row) {
            const double level = own[row];
            double image = row_sums_[DofId(first + row)] * level;
            for (const auto& [columns, values] : block.chunks_of(row)) {
                for (std::size_t i = 0; i < columns.size(); ++i) {
                    const double pull = values[i] * (own[columns[i]] - level);
                    image += pull;
                    left[columns[i]] += pull;
                }
            }
            left[row] -= image;
        }
        for (const auto& [row, entry] : block.crossings) {
            left[row] -= entry.value * (x[entry.column] - own[row]);
        }
    });
}

} // namespace polyvem::multigrid

#include "stages/numerics/spaces/level_product.hpp"

#include "stages/numerics/spaces/levels.hpp"

namespace polyvem::spaces {
namespace {

template <class LevelOf, class Difference>
double multiply_rows(const SparseMatrix& matrix, const DofVector& image, const DofVector& in, DofVector& out,
                     const LevelOf& level_of, const Difference& difference) {
    return reduce(in.ids(), 0.0, [&](DofId row) {
        const std::span<const DofId> columns = matrix.columns[row];
        const double* values = matrix.values[row].data();
        const double level = level_of(row);
        // Two sums, so that one addition does not wait for the last.
        double even = 0;
        double odd = 0;
        std::size_t i = 0;
        for (; i + 1 < columns.size(); i += 2) {
            even += values[i] * difference(columns[i], level);
            odd += values[i + 1] * difference(columns[i + 1], level);
        }
        even += i < columns.size() ? values[i] * difference(columns[i], level) : 0;
        out[row] = even + odd + image[row] * level;
        return in[row] * out[row];
    });
}

} // namespace

double multiply_differences(const Dofs& dofs, const SparseMatrix& matrix, const DofVector& image, const DofVector& in,
                            DofVector& out) {
    if (dofs.constant.empty()) {
        return multiply_rows(
            matrix, image, in, out, [&](DofId row) { return in[row]; },
            [&](DofId column, double level) { return in[column] - level; });
    }
    // The higher moments of a face or a cell follow its mean, which is their level.
    const auto level_of = [&](DofId row) {
        while (row.value > 0 && std::abs(dofs.constant[row] - 1) > 1e-9) {
            --row.value;
        }
        return in[row];
    };
    return multiply_rows(matrix, image, in, out, level_of, [&](DofId column, double level) {
        return less_level(in[column], dofs.constant[column], level);
    });
}

} // namespace polyvem::spaces

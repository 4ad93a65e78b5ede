#pragma once

#include "stages/numerics/solvers/factors.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numbers>

namespace polyvem::test {

/// Seven-point differences on a cube of points, with a known solution. Each rank has a slab of the links.
class GridSystem {
public:
    struct Shape {
        int side = 0;
        double across = 1;   ///< The weight of the links in x and y.
        double contrast = 1; ///< A factor on the links in the lower half.
        double shift = 0;    ///< Taken from the diagonal.
        double drift = 0;    ///< Added to the weight of a link in one of its two rows.
        double units = 1;    ///< Rows and columns are scaled by factors from 1 / units to units.
        bool is_held = true; ///< Whether the points on the surface are fixed.
    };

    struct Outcome {
        DofVector solution;
        double error; ///< The largest on any rank.
        std::int64_t negative_pivots;
    };

    SparseMatrix matrix;
    DofMask fixed;
    Sharing sharing;

    explicit GridSystem(const Shape& shape)
        : shape_(shape), plane_(shape.side * shape.side), first_(plane_ * slab_start(this_rank())) {
        const int count = plane_ * (slab_start(this_rank() + 1) + 1) - first_;
        const bool is_last = this_rank() + 1 == rank_count();
        std::vector<std::map<int, double>> rows(count);
        std::vector<Sharing::Candidate> candidates;
        fixed = DofMask(count, 0);
        for (int i = 0; i < count; ++i) {
            candidates.push_back({{first_ + i, 0}, static_cast<std::uint32_t>(i)});
            const bool is_own = is_last || i + plane_ < count;
            rows[i][i] -= is_own ? shape.shift : 0;
            for (const int step : {1, shape.side, plane_}) {
                const int position = (first_ + i) / step % shape.side;
                fixed[DofId(i)] |= shape.is_held && (position == 0 || position == shape.side - 1) ? 1 : 0;
                if (is_own && position + 1 < shape.side) {
                    const bool is_low = first_ + i < plane_ * shape.side / 2;
                    const double weight = (step == plane_ ? 1 : shape.across) * (is_low ? shape.contrast : 1);
                    rows[i][i] += weight;
                    rows[i][i + step] -= weight;
                    rows[i + step][i + step] += weight + shape.drift;
                    rows[i + step][i] -= weight + shape.drift;
                }
            }
        }
        sharing = Sharing(count, candidates);
        const Rows layout(fixed.ids(), [&](DofId row) { return rows[row.index()].size(); });
        matrix = {Ragged<DofId, DofId>(layout), Ragged<DofId, double>(layout)};
        for (int i = 0; i < count; ++i) {
            for (std::size_t next = 1; const auto& [j, value] : rows[i]) {
                const std::size_t slot = j == i ? 0 : next++;
                matrix.columns[DofId(i)][slot] = DofId(j);
                matrix.values[DofId(i)][slot] = value * (unit(DofId(i)) * unit(DofId(j)));
            }
        }
    }

    /// Of a held grid without drift, whose eigenvectors are products of sines.
    std::int64_t negative_eigenvalues() const {
        const int inner = shape_.side - 2;
        const auto of_line = [&](int mode) { return 2 - 2 * std::cos(std::numbers::pi * (mode + 1) / (inner + 1)); };
        std::int64_t count = 0;
        for (int i = 0; i < inner * inner * inner; ++i) {
            const double in_plane = of_line(i % inner) + of_line(i / inner % inner);
            count += shape_.across * in_plane + of_line(i / inner / inner) < shape_.shift ? 1 : 0;
        }
        return count;
    }

    Outcome check(solvers::Kind kind, solvers::Factors::Spread spread = {}) const {
        DofVector exact(fixed.size());
        DofVector load(fixed.size());
        for (const DofId dof : fixed.ids()) {
            exact[dof] = fixed[dof] != 0 ? 0 : std::sin(first_ + dof.value) / unit(dof);
        }
        multiply(matrix, exact, load);
        sharing.sum(load);
        const solvers::Factors factors(matrix, fixed, sharing, kind, spread);
        Outcome outcome{DofVector(fixed.size(), 7.0), 0, factors.negative_pivots()};
        const double product = factors(load, outcome.solution);
        const auto error_at = [&](DofId dof) { return std::abs(outcome.solution[dof] - exact[dof]) * unit(dof); };
        // The second is also infinite if any value is not a number.
        const double of_product = product == dot(load, outcome.solution) ? 0 : INFINITY;
        outcome.error = reduce_over_ranks(fixed.ids(), of_product, error_at, larger);
        return outcome;
    }

private:
    int slab_start(int rank) const { return (shape_.side - 1) * rank / rank_count(); }
    double unit(DofId dof) const { return std::pow(shape_.units, std::cos(3.0 * (first_ + dof.value))); }

    Shape shape_;
    int plane_;
    int first_;
};

} // namespace polyvem::test

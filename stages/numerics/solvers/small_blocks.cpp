#include "stages/numerics/solvers/small_blocks.hpp"

#include <Eigen/SparseCholesky>

#include <algorithm>
#include <cmath>

namespace polyvem::solvers {

void SmallBlocks::Batch::factorize(const SparseMatrix& matrix, const DofMask& fixed, std::span<const DofId> members,
                                   Column<DofId, int>& place) {
    const auto size = static_cast<int>(members.size());
    for (int i = 0; i < size; ++i) {
        place[members[i]] = i;
    }
    std::vector<Eigen::Triplet<double>> entries;
    for (const DofId row : members) {
        for (std::size_t i = 0; const DofId column : matrix.columns[row]) {
            const double value = matrix.values[row][i++];
            if (fixed[column] == 0 && value != 0 && place[column] <= place[row]) {
                entries.emplace_back(place[row], place[column], value);
            }
        }
    }
    Eigen::SparseMatrix<double> lower(size, size);
    lower.setFromTriplets(entries.begin(), entries.end());
    const Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> factors(lower);
    if (factors.info() != Eigen::Success || !(factors.vectorD().array() > 0).all()) {
        return;
    }
    // Rounding may leave a singular block positive pivots. One step of inverse iteration, in the units of the diagonal,
    // shows whether a block is so weak that it takes a closer look.
    const Eigen::ArrayXd units = lower.diagonal().array().sqrt();
    const Eigen::VectorXd load =
        units * Eigen::ArrayXd::NullaryExpr(size, [](Eigen::Index i) { return 2 + std::sin(static_cast<double>(i)); });
    const Eigen::VectorXd response = factors.solve(load);
    if (!((units * response.array()).abs() < 1e12).all()) {
        return;
    }
    const Eigen::VectorXd pivots = factors.vectorD();
    const auto& step_of = factors.permutationP().indices();
    unknowns.resize(size);
    inverse_pivots.resize(size);
    for (int i = 0; i < size; ++i) {
        unknowns[step_of[i]] = members[i];
        inverse_pivots[i] = 1 / pivots[i];
    }
    const Eigen::SparseMatrix<double>& below = factors.matrixL().nestedExpression();
    starts.assign(below.outerIndexPtr(), below.outerIndexPtr() + size + 1);
    rows.assign(below.innerIndexPtr(), below.innerIndexPtr() + starts.back());
    values.assign(below.valuePtr(), below.valuePtr() + starts.back());
}

void SmallBlocks::Batch::solve(std::span<double> x) const {
    for (std::size_t column = 0; column < x.size(); ++column) {
        const double known = x[column];
        for (int item = starts[column]; item < starts[column + 1]; ++item) {
            x[rows[item]] -= values[item] * known;
        }
    }
    for (std::size_t column = x.size(); column-- > 0;) {
        double sum = x[column] * inverse_pivots[column];
        for (int item = starts[column]; item < starts[column + 1]; ++item) {
            sum -= values[item] * x[rows[item]];
        }
        x[column] = sum;
    }
}

SmallBlocks::SmallBlocks(const SparseMatrix& matrix, const DofMask& fixed, std::span<const DofId> unknowns,
                         std::span<const std::size_t> starts) {
    std::vector<std::span<const DofId>> members;
    for (std::size_t first = 0; const std::size_t last : starts) {
        if (last > first && (last - first >= default_block || last == unknowns.size())) {
            members.push_back(unknowns.subspan(first, last - first));
            first = last;
        }
    }
    batches_.resize(members.size());
    Column<DofId, int> place(fixed.size());
    for_each_index(
        members.size(), [&](std::size_t i) { batches_[i].factorize(matrix, fixed, members[i], place); }, 1);
    for (std::size_t i = 0; i < members.size(); ++i) {
        if (batches_[i].unknowns.empty()) {
            left_out_.insert(left_out_.end(), members[i].begin(), members[i].end());
        }
    }
}

void SmallBlocks::solve(const DofVector& in, DofVector& out) const {
    for_each_block(batches_.size(), 4, [&](std::size_t first, std::size_t last) {
        std::vector<double> x;
        for (const Batch& batch : std::span(batches_).subspan(first, last - first)) {
            x.resize(batch.unknowns.size());
            std::ranges::transform(batch.unknowns, x.begin(), [&](DofId dof) { return in[dof]; });
            batch.solve(x);
            for (std::size_t i = 0; i < x.size(); ++i) {
                out[batch.unknowns[i]] = x[i];
            }
        }
    });
}

} // namespace polyvem::solvers

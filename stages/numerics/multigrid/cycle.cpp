#include "stages/numerics/multigrid/cycle.hpp"

#include <cmath>
#include <tuple>

namespace polyvem::multigrid {
namespace {

/// A power of two whose square brings the largest diagonal entry to about 2^64, high in the range of a float.
double factor_into_range(const SparseMatrix& matrix, const DofVector& smooth) {
    const double largest = reduce(
        smooth.ids(), 0.0, [&](DofId row) { return smooth[row] * smooth[row] * matrix.values[row].front(); }, larger);
    return largest > 0 && std::isfinite(largest) ? std::ldexp(1.0, 32 - std::ilogb(largest) / 2) : 1;
}

} // namespace

Cycle::Rest::Rest(const SparseMatrix& matrix)
    : none_fixed(matrix.values.size(), 0), amg(matrix, none_fixed, none_shared, {.aggressive_levels = 0}) {}

Cycle::Cycle(const SparseMatrix& matrix, DofVector smooth, DofVector image)
    : scale_(std::move(smooth)), side_(scale_.size()) {
    constexpr double strong_on_finest = 0.25;
    constexpr double strong = 0.1;
    const double factor = factor_into_range(matrix, scale_);
    for_each(scale_.ids(), [&](DofId row) {
        scale_[row] *= factor;
        image[row] *= factor * scale_[row];
    });
    Level level(matrix, scale_, std::move(image));
    while (true) {
        const std::size_t size = level.size();
        const Aggregates aggregates = aggregate(level, steps_.empty() ? strong_on_finest : strong);
        Transfer transfer = smoothed_transfer(level, aggregates, strong);
        CoarseMatrix coarse = galerkin_product(level, transfer);
        const std::size_t count = aggregates.count;
        const bool is_last = count == 0 || 4 * count > 3 * size;
        // A second visit to the first two coarse levels saves more iterations than it costs, if they are small.
        const bool is_cheap = !is_last && 6 * count < size && steps_.size() < 2;
        steps_.push_back({std::move(level), std::move(transfer), DofVector(size), DofVector(count), DofVector(count),
                          DofVector(is_cheap ? count : 0)});
        if (is_last) {
            rest_ = count > 0 ? std::make_unique<Rest>(coarse.matrix) : nullptr;
            return;
        }
        level = Level(coarse.matrix, DofVector(count, 1.0), std::move(coarse.row_sums));
    }
}

void Cycle::descend(std::size_t depth, const DofVector& side, DofVector& x) {
    if (depth == steps_.size()) {
        if (rest_) {
            rest_->amg(side, x);
        }
        return;
    }
    Step& step = steps_[depth];
    const IdRange<DofId> coarse_ids = step.coarse_x.ids();
    step.level.sweep_from_zero(side, x, step.residual);
    for_each(coarse_ids,
             [&](DofId row) { step.coarse_side[row] = row_times(step.transfer.restriction[row], step.residual); });
    descend(depth + 1, step.coarse_side, step.coarse_x);
    if (!step.coarse_change.empty()) {
        steps_[depth + 1].level.subtract_image(step.coarse_x, step.coarse_side);
        descend(depth + 1, step.coarse_side, step.coarse_change);
        for_each(coarse_ids, [&](DofId row) { step.coarse_x[row] += step.coarse_change[row]; });
    }
    for_each(x.ids(), [&](DofId row) { x[row] += row_times(step.transfer.prolongation[row], step.coarse_x); });
    step.level.sweep_back(side, x);
}

double Cycle::operator()(const DofVector& in, DofVector& out) {
    for_each(in.ids(), [&](DofId row) { side_[row] = scale_[row] * in[row]; });
    descend(0, side_, out);
    return reduce(in.ids(), 0.0, [&](DofId row) {
        out[row] *= scale_[row];
        return in[row] * out[row];
    });
}

std::vector<std::size_t> Cycle::sizes() const {
    std::vector<std::size_t> sizes;
    for (const Step& step : steps_) {
        sizes.push_back(step.level.size());
    }
    if (rest_) {
        sizes.push_back(rest_->none_fixed.size());
    }
    return sizes;
}

bool may_replace_boomeramg(const AmgOptions& options, const AmgOptions& defaults) {
    const auto fields = [](const AmgOptions& all) {
        const auto& [threshold, coarsening, interpolation, entries, aggressive, smoother, sweeps, levels] = all;
        return std::tie(threshold, coarsening, interpolation, entries, aggressive, smoother, sweeps, levels);
    };
    return rank_count() == 1 && fields(options) == fields(defaults);
}

} // namespace polyvem::multigrid

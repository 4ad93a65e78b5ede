#include "stages/numerics/spaces/cell_shape.hpp"

#include "framework/parallel/ranks.hpp"

namespace polyvem::spaces {
namespace {

/// If more than `share` of the cells have an aspect above `seen`, those above `flat` count as flat. No limit is a round
/// number, which a grid's cells would straddle by rounding.
struct FlatnessRule {
    double seen;
    double share;
    double flat;
};

constexpr std::array<FlatnessRule, 3> flatness_rules{{{2.9, 0.25, 1.9}, {4.4, 0.01, 4.4}, {9.9, 0, 9.9}}};

/// Whether the aspect is at most `limit`, under an isotropic diffusion. It takes no root and no division, since most
/// meshes have only round cells, and should not pay for the question.
bool is_within(const SymmetricTensor& moment, double limit) {
    const auto [xx, yy, zz, xy, xz, yz] = moment;
    const double minor = yy * zz - yz * yz;
    const double minors = minor + (xx * zz - xz * xz) + (xx * yy - xy * xy);
    const double determinant = xx * minor + xy * (2 * xz * yz - xy * zz) - xz * xz * yy;
    const double trace = moment.trace();
    // The first test keeps out a needle, all of whose minors are rounding.
    return minors > 1e-3 * trace * trace &&
           trace * minors < (5 + 2 * (limit * limit + 1 / (limit * limit))) * determinant;
}

struct AspectCounts {
    std::int64_t cells = 0;
    std::array<std::int64_t, flatness_rules.size()> seen{};
    std::array<std::int64_t, flatness_rules.size()> flat{};
    std::array<std::int64_t, flatness_rules.size()> unsuited{};
    double worst = 1;

    AspectCounts operator+(AspectCounts other) const {
        other.cells += cells;
        other.worst = std::max(worst, other.worst);
        for (std::size_t rule = 0; rule < seen.size(); ++rule) {
            other.seen[rule] += seen[rule];
            other.flat[rule] += flat[rule];
            other.unsuited[rule] += unsuited[rule];
        }
        return other;
    }
};

} // namespace

ShapeSurvey survey_shapes(const CellGeometry& geometry, const CellCoefficients& coefficients) {
    constexpr FlatnessRule first = flatness_rules.front();
    const auto is_round = [&](CellId cell) { return is_within(geometry.second_moment[cell], first.seen); };
    if (!on_any_rank(!coefficients.tensor.empty() || !reduce(geometry.ids(), true, is_round, std::logical_and()))) {
        return {flatness_rules.back().flat, static_cast<std::int64_t>(over_ranks(geometry.ids().size())), 0,
                first.seen};
    }
    const AspectCounts counts = reduce_over_ranks(geometry.ids(), AspectCounts{}, [&](CellId cell) {
        const CellShape shape(geometry, coefficients, cell);
        const bool is_thin = !coefficients.tensor.empty() && shape.is_thin_where_soft();
        AspectCounts one{.cells = 1, .worst = shape.aspect()};
        for (std::size_t rule = 0; rule < flatness_rules.size(); ++rule) {
            one.seen[rule] = one.worst > flatness_rules[rule].seen ? 1 : 0;
            one.flat[rule] = one.worst > flatness_rules[rule].flat ? 1 : 0;
            one.unsuited[rule] = is_thin ? 1 : one.flat[rule];
        }
        return one;
    });
    std::size_t rule = 0;
    while (rule + 1 < flatness_rules.size() && counts.seen[rule] <= flatness_rules[rule].share * counts.cells) {
        ++rule;
    }
    return {flatness_rules[rule].flat, counts.cells, counts.flat[rule], counts.worst, counts.unsuited[rule]};
}

} // namespace polyvem::spaces

#include "stages/numerics/linear/linear_system.hpp"

#include "stages/numerics/equations/right_hand_side.hpp"

#include <limits>

namespace polyvem {

DofMask fixed_unknowns(const Dirichlet& dirichlet, const FloatingParts& floating) {
    DofMask fixed(Array<std::uint8_t>::copy_of(dirichlet.fixed));
    for (const FloatingParts::Part& part : floating.parts) {
        if (part.anchor != DofId::none()) {
            fixed[part.anchor] = 1;
        }
    }
    return fixed;
}

ReducedSystem::ReducedSystem(const SystemData& data, LinearMap matrix, const DofVector& diagonal)
    : data_(data),
      matrix_(matrix),
      diagonal_(diagonal),
      fixed_(fixed_unknowns(data.dirichlet, data.floating)),
      right_hand_side_(data.dofs.size()) {
    equations::require_sharing(data.dofs);
    if (rank_count() > 1) {
        summed_diagonal_ = DofVector(Array<double>::copy_of(diagonal));
        sharing().sum(summed_diagonal_);
    }
    const equations::WholeLoad load(data);
    imbalance_ = load.imbalance;
    DofVector& b = right_hand_side_;
    multiply(data.dirichlet.values, b);
    const double square = reduce(b.ids(), 0.0, [&](DofId dof) {
        b[dof] = fixed_[dof] != 0 ? 0 : load.values[dof] - b[dof];
        return b[dof] * b[dof];
    });
    norm_ = std::sqrt(dot_over_ranks(sharing(), square, b, b));
    const bool underflows =
        norm_ < 1e-140 && reduce_over_ranks(
                              b.ids(), 0, [&](DofId dof) { return b[dof] != 0 ? 1 : 0; }, larger) > 0;
    if (!std::isfinite(norm_) || underflows) {
        throw RunError("the right-hand side is too large or too small to be squared; scale the problem");
    }
}

double ReducedSystem::multiply(const DofVector& in, DofVector& out) const {
    const double energy = matrix_(in, out);
    sharing().sum(out);
    return over_ranks(energy);
}

double ReducedSystem::find_residual(const DofVector& values, DofVector& residual) const {
    multiply(values, residual);
    const double square_here = reduce(residual.ids(), 0.0, [&](DofId dof) {
        residual[dof] = fixed_[dof] != 0 ? 0 : right_hand_side_[dof] - residual[dof];
        return residual[dof] * residual[dof];
    });
    const double square = dot_over_ranks(sharing(), square_here, residual, residual);
    return square == 0 ? 0 : std::sqrt(square) / norm_;
}

double ReducedSystem::rounding_level(const DofVector& values) const {
    const auto term = [&](DofId dof) { return std::pow(diagonal()[dof] * values[dof], 2); };
    const double square =
        sharing().total_of(reduce(values.ids(), 0.0, term), [&](std::uint32_t dof) { return term(DofId(dof)); });
    constexpr double roundings_in_a_row = 32;
    return roundings_in_a_row * std::numeric_limits<double>::epsilon() * std::sqrt(square) / norm_;
}

void ReducedSystem::complete(Solution& solution) const {
    for_each(solution.values.ids(), [&](DofId dof) { solution.values[dof] += data_.dirichlet.values[dof]; });
    equations::set_floating_means(data_, solution);
    solution.free_unknowns = equations::count_free_unknowns(data_);
    solution.setup_seconds = over_ranks(solution.setup_seconds, larger);
    solution.imbalance = imbalance_;
}

} // namespace polyvem

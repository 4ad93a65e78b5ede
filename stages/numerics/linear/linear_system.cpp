#include "stages/numerics/linear/linear_system.hpp"

#include "framework/support/log.hpp"

#include <fmt/core.h>

#include <limits>

namespace polyvem {
namespace {

/// For each floating part, the sum of `term(dof)` over its unknowns on all ranks.
template <class Term>
std::vector<double> sum_by_part(const FloatingParts& floating, const Term& term) {
    std::vector<double> sums(floating.parts.size());
    for (const DofId dof : floating.part_of.ids()) {
        if (floating.part_of[dof] >= 0) {
            sums[floating.part_of[dof]] += term(dof);
        }
    }
    each_over_ranks<double>(sums);
    return sums;
}

} // namespace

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
    if (rank_count() > 1) {
        if (!sharing().was_searched()) {
            throw InputError("this implementation of dofs is for one rank: it does not fill in Dofs::sharing");
        }
        summed_diagonal_ = DofVector(Array<double>::copy_of(diagonal));
        sharing().sum(summed_diagonal_);
    }
    DofVector& b = right_hand_side_;
    matrix(data.dirichlet.values, b);
    for_each(b.ids(), [&](DofId dof) { b[dof] = data.load.values[dof] + data.neumann.values[dof] - b[dof]; });
    balance_floating_parts();
    sharing().sum(b);
    const double square = reduce(b.ids(), 0.0, [&](DofId dof) {
        b[dof] = fixed_[dof] != 0 ? 0 : b[dof];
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

// Only data that add up to zero have a solution there. Any rest is taken off as a constant source.
void ReducedSystem::balance_floating_parts() {
    const FloatingParts& floating = data_.floating;
    DofVector& b = right_hand_side_;
    const std::vector<double> excess =
        sum_by_part(floating, [&](DofId dof) { return data_.dofs.of_constant(dof) * b[dof]; });
    const std::vector<double> size = sum_by_part(floating, [&](DofId dof) {
        return std::abs(data_.dofs.of_constant(dof)) *
               (std::abs(data_.load.values[dof]) + std::abs(data_.neumann.values[dof]));
    });
    for_each(floating.part_of.ids(), [&](DofId dof) {
        if (const std::int32_t part = floating.part_of[dof]; part >= 0) {
            b[dof] -= excess[part] / floating.parts[part].volume * floating.integral[dof];
        }
    });

    double worst_share = 0;
    double worst_excess = 0;
    for (std::size_t part = 0; part < excess.size(); ++part) {
        imbalance_ += excess[part];
        if (std::abs(excess[part]) > worst_share * size[part]) {
            worst_share = std::abs(excess[part]) / size[part];
            worst_excess = excess[part];
        }
    }
    constexpr double rounding = 1e-7;
    constexpr double quadrature = 1e-3;
    if (worst_share > rounding) {
        const std::string message = fmt::format(
            "the data do not balance: on a part with no Dirichlet or Robin face and no reaction, the source and the "
            "boundary fluxes add up to {:.6g} ({:.2g}% of their size) and not to 0. This was taken off the source "
            "evenly",
            worst_excess, 100 * worst_share);
        worst_share > quadrature ? warn(message) : note(message + "; so little may come from the quadrature");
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
    const FloatingParts& floating = data_.floating;
    DofVector& u = solution.values;
    const std::vector<double> integrals =
        sum_by_part(floating, [&](DofId dof) { return floating.integral[dof] * u[dof]; });
    for_each(floating.part_of.ids(), [&](DofId dof) {
        if (const std::int32_t part = floating.part_of[dof]; part >= 0) {
            u[dof] += (floating.parts[part].mean - integrals[part] / floating.parts[part].volume) *
                      data_.dofs.of_constant(dof);
        }
    });
    const std::int64_t free_here = reduce(u.ids(), std::int64_t{0}, [&](DofId dof) {
        u[dof] += data_.dirichlet.values[dof];
        return 1 - data_.dirichlet.fixed[dof];
    });
    solution.free_unknowns =
        sharing().total_of(free_here, [&](std::uint32_t dof) { return 1 - data_.dirichlet.fixed[DofId(dof)]; });
    solution.setup_seconds = over_ranks(solution.setup_seconds, larger);
    solution.imbalance = imbalance_;
}

} // namespace polyvem

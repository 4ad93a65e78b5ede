#include "stages/numerics/elasticity/preconditioner.hpp"

#include "framework/support/error.hpp"
#include "stages/numerics/general/constraints.hpp"

#include <algorithm>
#include <cmath>

namespace polyvem::elasticity {
namespace {

/// The inverse on the free components, and 0 on the others.
SymmetricTensor inverse_on_free(SymmetricTensor a, const equations::Turn* turn, const std::uint8_t* fixed) {
    if (turn != nullptr) {
        const auto entry = [&](int i, int j) { return dot(turn->axes[i], a * turn->axes[j]); };
        a = {entry(0, 0), entry(1, 1), entry(2, 2), entry(0, 1), entry(0, 2), entry(1, 2)};
    }
    const Vec3 free{1.0 - fixed[0], 1.0 - fixed[1], 1.0 - fixed[2]};
    const auto on_free = [&](double factor, const SymmetricTensor& b) {
        return factor * SymmetricTensor{free.x * b.xx,          free.y * b.yy,          free.z * b.zz,
                                        free.x * free.y * b.xy, free.x * free.z * b.xz, free.y * free.z * b.yz};
    };
    const double scale = 1 / a.trace();
    a = on_free(scale, a) + SymmetricTensor{1 - free.x, 1 - free.y, 1 - free.z, 0, 0, 0};
    const SymmetricTensor cofactors{a.yy * a.zz - a.yz * a.yz, a.xx * a.zz - a.xz * a.xz, a.xx * a.yy - a.xy * a.xy,
                                    a.xz * a.yz - a.xy * a.zz, a.xy * a.yz - a.xz * a.yy, a.xy * a.xz - a.xx * a.yz};
    const double determinant = a.xx * cofactors.xx + a.xy * cofactors.xy + a.xz * cofactors.xz;
    if (!(scale > 0 && a.xx > 0 && cofactors.zz > 0 && determinant > 0)) {
        throw RunError("matrix_free cannot be set up: the matrix is not positive definite. Use the direct solver");
    }
    return on_free(scale / determinant, cofactors);
}

/// Of a positive definite tridiagonal matrix, by bisection on the signs of its pivots.
double top_of_tridiagonal(std::span<const double> diagonal, std::span<const double> squares_beside) {
    const auto is_above_all = [&](double shift) {
        double pivot = 1;
        for (std::size_t i = 0; i < diagonal.size() && pivot > 0; ++i) {
            pivot = shift - diagonal[i] - (i > 0 ? squares_beside[i - 1] / pivot : 0);
        }
        return pivot > 0;
    };
    double low = std::ranges::max(diagonal);
    double high = 3 * low;
    for (int halving = 0; halving < 12; ++halving) {
        const double middle = (low + high) / 2;
        (is_above_all(middle) ? high : low) = middle;
    }
    return high;
}

/// Between -1 and 1, with no pattern that a mesh could follow.
double noise_at(std::uint64_t index) {
    index = (index + 1) * 0x9E3779B97F4A7C15U;
    index = (index ^ (index >> 32U)) * 0xBF58476D1CE4E5B9U;
    return static_cast<double>(index >> 40U) / (1 << 23) - 1;
}

} // namespace

MatrixFreeCycle::MatrixFreeCycle(const ElasticCells& cells, const solvers::System& system,
                                 std::span<const equations::Turn> turns, int degree)
    : system_(system), degree_(degree), inverse_blocks_(cells.diagonal_blocks()) {
    for_each(inverse_blocks_.ids(), [&](DofId node) {
        const std::size_t first = 3 * node.index();
        inverse_blocks_[node] =
            inverse_on_free(inverse_blocks_[node], equations::turn_at(turns, first), system.fixed.data() + first);
    });
    CoarseSpace space(cells, system, turns);
    if (space.matrix.nodes() > 0) {
        coarse_side_ = DofVector(space.matrix.nodes() * space.matrix.width);
        coarse_x_ = DofVector(coarse_side_.size());
        transfer_ = std::move(space.transfer);
        coarse_ = std::make_unique<multigrid::BlockCycle>(std::move(space.matrix), std::move(space.graph), system.kind,
                                                          system.size());
    }
    image_ = DofVector(system.size());
    step_ = DofVector(system.size());
    constexpr double margin = 1.05; // The smoother still converges a tenth above its bound, up to degree 3.
    bound_ = margin * largest_eigenvalue();
}

double MatrixFreeCycle::divide(const DofVector& in, DofVector& out) const {
    return reduce(inverse_blocks_.ids(), 0.0, [&](DofId node) {
        const Vec3& own = reinterpret_cast<const Vec3*>(in.data())[node.index()];
        return dot(own, reinterpret_cast<Vec3*>(out.data())[node.index()] = inverse_blocks_[node] * own);
    });
}

// A few steps of conjugate gradients give Lanczos' tridiagonal matrix.
double MatrixFreeCycle::largest_eigenvalue() {
    constexpr std::size_t steps = 10;
    DofVector residual(system_.size());
    for_each(residual.ids(), [&](DofId dof) { // Soft and stiff parts get the same energy.
        const double inverse = inverse_blocks_[DofId(dof.index() / 3)].trace();
        residual[dof] = inverse > 0 ? noise_at(dof.index()) / std::sqrt(inverse) : 0;
    });
    std::vector<double> diagonal;
    std::vector<double> squares_beside;
    const double first = divide(residual, step_);
    double carried = 0;
    for (double rho = first; diagonal.size() < steps && rho > 1e-20 * first;) {
        const double quotient = system_.multiply(step_, image_) / rho;
        if (!(quotient > 0)) {
            break;
        }
        for_each(residual.ids(), [&](DofId dof) { residual[dof] -= image_[dof] / quotient; });
        const double next = divide(residual, image_);
        const double turn = next / std::exchange(rho, next);
        for_each(step_.ids(), [&](DofId dof) { step_[dof] = image_[dof] + turn * step_[dof]; });
        diagonal.push_back(quotient + std::exchange(carried, turn * quotient));
        squares_beside.push_back(turn * quotient * quotient);
    }
    return diagonal.empty() ? 1 : top_of_tridiagonal(diagonal, squares_beside);
}

void MatrixFreeCycle::smooth(const DofVector& side, DofVector& x, bool from_zero) {
    const auto* wanted = reinterpret_cast<const Vec3*>(side.data());
    const auto* image = reinterpret_cast<const Vec3*>(image_.data());
    auto* step = reinterpret_cast<Vec3*>(step_.data());
    auto* values = reinterpret_cast<Vec3*>(x.data());
    for (int round = 0; round < degree_; ++round) {
        const bool is_zero = from_zero && round == 0;
        if (!is_zero) {
            system_.multiply(x, image_);
        }
        const double kept = (2.0 * round - 1) / (2 * round + 3);
        const double factor = (8.0 * round + 4) / (2 * round + 3) / bound_;
        for_each(inverse_blocks_.ids(), [&, is_zero, round, kept, factor](DofId node) {
            const std::size_t i = node.index();
            Vec3 change = factor * (inverse_blocks_[node] * (is_zero ? wanted[i] : wanted[i] - image[i]));
            if (round > 0) {
                change += kept * step[i];
            }
            if (round + 1 < degree_) {
                step[i] = change;
            }
            values[i] = is_zero ? change : values[i] + change;
        });
    }
}

double MatrixFreeCycle::operator()(const DofVector& in, DofVector& out) {
    smooth(in, out, true);
    if (coarse_) {
        system_.multiply(out, image_);
        for_each(in.ids(), [&](DofId dof) { image_[dof] = in[dof] - image_[dof]; });
        transfer_.restrict_to(image_, coarse_side_);
        (*coarse_)(coarse_side_, coarse_x_);
        transfer_.prolong(coarse_x_, image_);
        for_each(in.ids(), [&](DofId dof) { out[dof] += image_[dof]; });
    }
    smooth(in, out, false);
    return dot(in, out);
}

} // namespace polyvem::elasticity

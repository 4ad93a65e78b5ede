#pragma once

#include "stages/components/conditions.hpp"
#include "stages/components/geometry.hpp"

#include <cmath>

namespace polyvem::spaces {

/// The inverse of a positive definite tensor, as the form t' A^-1 t. It is kept as L^-1, where A = L L', so the form is
/// a sum of squares: a slanted needle or plate loses half as many digits as with A^-1, and never its sign.
class InverseForm {
public:
    explicit InverseForm(const SymmetricTensor& a) {
        constexpr double rounding = 1e-15;
        const auto inverse_root = [](double pivot, double entry) {
            return 1 / std::sqrt(std::fmax(pivot, rounding * entry));
        };
        const double first = inverse_root(a.xx, a.xx);
        const double yx = a.xy * first;
        const double zx = a.xz * first;
        const double second = inverse_root(a.yy - yx * yx, a.yy);
        const double zy = (a.yz - yx * zx) * second;
        const double third = inverse_root(a.zz - zx * zx - zy * zy, a.zz);
        rows_[0] = {first, 0, 0};
        rows_[1] = second * (Vec3{0, 1, 0} - yx * rows_[0]);
        rows_[2] = third * (Vec3{0, 0, 1} - zx * rows_[0] - zy * rows_[1]);
    }

    /// L^-1 t, whose squared length is the form.
    Vec3 root(const Vec3& t) const { return {dot(rows_[0], t), dot(rows_[1], t), dot(rows_[2], t)}; }
    double operator()(const Vec3& t) const { return squared_norm(root(t)); }
    /// The trace of A^-1 b.
    double trace_with(const SymmetricTensor& b) const {
        return dot(rows_[0], b * rows_[0]) + dot(rows_[1], b * rows_[1]) + dot(rows_[2], b * rows_[2]);
    }

private:
    std::array<Vec3, 3> rows_;
};

/// A cell as the diffusion sees it. With K its mean diffusion and M its second moment over its volume, the eigenvalues
/// of K M^-1 are how stiff it is along its three axes.
struct CellShape {
    CellShape(const CellGeometry& geometry, const CellCoefficients& coefficients, CellId cell)
        : volume(geometry.volume[cell]),
          diffusion(coefficients.diffusion_tensor(cell)),
          spread(1 / volume * geometry.second_moment[cell]),
          by_diffusion(diffusion),
          by_spread(spread) {}

    /// Its length over its thickness, once the diffusion is made isotropic: 1 for a cube, and a for a box of the sides
    /// 1, 1, a or 1, a, a. For these the product of the two traces is 5 + 2 (a^2 + 1 / a^2).
    double aspect() const {
        const double half = (by_diffusion.trace_with(spread) * by_spread.trace_with(diffusion) - 5) / 4;
        return half > 1 ? std::sqrt(half + std::sqrt(half * half - 1)) : 1;
    }

    /// Whether it is thin just where the diffusion is weak. It may then be round as the diffusion sees it, but dofi's
    /// weight, the mean diffusion times the diameter, is still many times its stiffness.
    bool is_thin_where_soft() const {
        constexpr double far_too_stiff = 3.1;
        const SymmetricTensor mean = SymmetricTensor::isotropic(diffusion.trace() / 3);
        return by_spread.trace_with(mean) > far_too_stiff * by_spread.trace_with(diffusion);
    }

    /// The square of its length along its softest axis, in the measure `by_diffusion`, to a factor of 3.
    double squared_length() const { return 12 * by_diffusion.trace_with(spread); }

    double volume;
    SymmetricTensor diffusion;
    SymmetricTensor spread;
    InverseForm by_diffusion; ///< t' K^-1 t
    InverseForm by_spread;    ///< t' M^-1 t
};

/// What the shapes of all ranks' cells come to.
struct ShapeSurvey {
    /// A cell counts as flat above this aspect. It is about 2 in a mesh of stretched cells, and up to 10 where such
    /// cells are rare: the few long cells of a random mesh point in all directions, and cannot lock together.
    double flat_above;
    std::int64_t cells;
    std::int64_t flat_cells;
    double worst_aspect; ///< If no cell is flat, it may be only a bound.
    std::int64_t unsuited_cells = 0;

    bool is_flat(const CellShape& shape) const { return shape.aspect() > flat_above; }
    /// Whether dofi is too stiff for it.
    bool is_unsuited(const CellShape& shape) const { return is_flat(shape) || shape.is_thin_where_soft(); }
};

/// Collective.
ShapeSurvey survey_shapes(const CellGeometry& geometry, const CellCoefficients& coefficients);

} // namespace polyvem::spaces

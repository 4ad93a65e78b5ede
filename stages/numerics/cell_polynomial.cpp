#include "stages/numerics/cell_polynomial.hpp"

#include "stages/numerics/monomials.hpp"

namespace polyvem {
namespace {

/// Horner's scheme in x, over one in y, over one in z; each carries its derivatives along.
ValueAndGradient horner(std::span<const double> coefficients, int degree, const Vec3& scaled) {
    const auto step = [&](const ValueAndGradient& sum, int axis, const ValueAndGradient& term) {
        ValueAndGradient next{scaled[axis] * sum.value + term.value, scaled[axis] * sum.gradient + term.gradient};
        next.gradient[axis] += sum.value;
        return next;
    };
    ValueAndGradient in_x{};
    for (int a = degree; a >= 0; --a) {
        ValueAndGradient in_y{};
        for (int b = degree - a; b >= 0; --b) {
            ValueAndGradient in_z{};
            for (int c = degree - a - b; c >= 0; --c) {
                in_z = step(in_z, 2, {coefficients[monomial_index(a, b, c)], {}});
            }
            in_y = step(in_y, 1, in_z);
        }
        in_x = step(in_x, 0, in_y);
    }
    return in_x;
}

} // namespace

ValueAndGradient evaluate(const CellSolution& solution, const CellGeometry& geometry, CellId cell, const Vec3& point) {
    if (solution.frame.empty()) {
        const double h = geometry.diameter[cell];
        const auto [value, slope] =
            horner(solution.coefficients[cell], solution.degree, (point - geometry.centroid[cell]) / h);
        return {value, slope / h};
    }
    const Frame& frame = solution.frame[cell];
    const auto [value, slope] = horner(solution.in_frame[cell], solution.degree, frame(point));
    return {value, slope.x * frame.gradient[0] + slope.y * frame.gradient[1] + slope.z * frame.gradient[2]};
}

} // namespace polyvem

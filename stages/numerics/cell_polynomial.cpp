#include "stages/numerics/cell_polynomial.hpp"

#include "stages/numerics/monomials.hpp"

namespace polyvem {

ValueAndGradient evaluate(const CellSolution& solution, const CellGeometry& geometry, CellId cell, const Vec3& point) {
    const std::span<const double> coefficients = solution.coefficients[cell];
    const Vec3 scaled = (point - geometry.centroid[cell]) / geometry.diameter[cell];

    // Horner's scheme in x, over one in y, over one in z; each carries its derivatives along.
    const auto step = [&](const ValueAndGradient& sum, int axis, const ValueAndGradient& term) {
        ValueAndGradient next{scaled[axis] * sum.value + term.value, scaled[axis] * sum.gradient + term.gradient};
        next.gradient[axis] += sum.value;
        return next;
    };
    ValueAndGradient in_x{};
    for (int a = solution.degree; a >= 0; --a) {
        ValueAndGradient in_y{};
        for (int b = solution.degree - a; b >= 0; --b) {
            ValueAndGradient in_z{};
            for (int c = solution.degree - a - b; c >= 0; --c) {
                in_z = step(in_z, 2, {coefficients[monomial_index(a, b, c)], {}});
            }
            in_y = step(in_y, 1, in_z);
        }
        in_x = step(in_x, 0, in_y);
    }
    return {in_x.value, in_x.gradient / geometry.diameter[cell]};
}

} // namespace polyvem

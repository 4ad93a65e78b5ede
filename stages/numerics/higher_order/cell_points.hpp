#pragma once

#include "stages/numerics/cell_quadrature.hpp"
#include "stages/numerics/higher_order/local_basis.hpp"

namespace polyvem {

/// Calls `visit(point, weight, q)` with the cell's orthonormal polynomials at each quadrature point. FormulaMoments is
/// the fast way.
template <class Visit>
void for_each_point_with_basis(const CellQuadrature& quadrature, const CellRule& rule, const CellBases& bases,
                               CellId cell, const Visit& visit) {
    const LocalBasis basis(bases, cell);
    const MonomialSet monomials(3, bases.degree);
    std::vector<double> q(monomials.size());
    quadrature.for_each_point(cell, rule, [&](const Vec3& point, double weight) {
        monomials.evaluate(basis.frame()(point), q);
        solve_lower(basis.factor(), q);
        visit(point, weight, std::span<const double>(q));
    });
}

} // namespace polyvem

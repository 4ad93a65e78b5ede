#pragma once

#include "framework/config/options.hpp"
#include "stages/numerics/quadrature_rules.hpp"

namespace polyvem {

/// The base of a stage that integrates the user's formulas at order k, by default exactly up to degree 2k + Extra.
template <int Extra>
struct QuadratureByOrder {
    int quadrature_degree = 0;

    int degree_at(int order) const { return quadrature_degree > 0 ? quadrature_degree : 2 * order + Extra; }

    template <class Stage>
    static void describe(Options<Stage>& options) {
        const std::string usual = Extra == 0 ? "2 order" : "2 order + " + std::to_string(Extra);
        options
            .add("quadrature_degree", &QuadratureByOrder::quadrature_degree,
                 "Polynomials up to this degree are integrated exactly; 0 stands for " + usual)
            .between(0, highest_quadrature_degree);
    }
};

/// Warns if a stage's degree is below what it needs at this order, since a degree that was set for order 1 would spoil
/// a sweep over orders unnoticed.
void warn_of_low_degree(std::string_view stage, int degree, int needed, int order);

} // namespace polyvem

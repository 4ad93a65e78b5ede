#pragma once

#include "framework/config/options.hpp"
#include "stages/numerics/quadrature_rules.hpp"

namespace polyvem {

/// The base of a stage that integrates the user's formulas.
template <int DefaultDegree>
struct QuadratureOption {
    int quadrature_degree = DefaultDegree;

    template <class Stage>
    static void describe(Options<Stage>& options) {
        options
            .add("quadrature_degree", &QuadratureOption::quadrature_degree,
                 "Polynomials up to this degree are integrated exactly; 1 is the centroid rule")
            .between(1, highest_quadrature_degree);
    }
};

} // namespace polyvem

#pragma once

#include "stages/components/conditions.hpp"
#include "stages/equations/diffusion/coefficients/material.hpp"
#include "stages/numerics/cell_quadrature.hpp"
#include "stages/numerics/linear_form.hpp"
#include "stages/numerics/quadrature_option.hpp"

#include <algorithm>

namespace polyvem {

using CoefficientOptions = QuadratureOption<3>;

/// Zeros, in the columns that the problem needs.
inline CellCoefficients zero_coefficients(const std::vector<MeshMaterial>& materials, std::size_t cells) {
    const auto any_material = [&](const auto& holds) { return std::any_of(materials.begin(), materials.end(), holds); };
    const bool has_tensor = any_material([](const MeshMaterial& m) { return m.diffusion().formulas().size() > 1; });
    const bool has_reaction =
        any_material([](const MeshMaterial& m) { return m.reaction().formulas()[0].constant_value() != 0.0; });
    return {{cells, 0.0}, {has_tensor ? cells : 0, SymmetricTensor{}}, {has_reaction ? cells : 0, Moments{}}};
}

/// Adds a part of the mean diffusion.
inline void add_diffusion(CellCoefficients& coefficients, CellId cell, const SymmetricTensor& part) {
    if (coefficients.tensor.empty()) {
        coefficients.diffusion[cell] += part.xx;
    } else {
        coefficients.diffusion[cell] += part.trace() / 3;
        coefficients.tensor[cell] += part;
    }
}

/// Exact, whatever the quadrature.
inline Moments constant_reaction(double reaction, const CellGeometry& geometry, CellId cell) {
    return {reaction * geometry.volume[cell], {}, reaction * geometry.second_moment[cell]};
}

} // namespace polyvem

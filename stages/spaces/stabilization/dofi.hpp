#pragma once

#include "stages/components/conditions.hpp"
#include "stages/components/dofs.hpp"
#include "stages/components/geometry.hpp"

namespace polyvem {

inline Ragged<CellId, double> dofi_weights(const Dofs& dofs, const CellGeometry& cells,
                                           const CellCoefficients& coefficients, double scale) {
    Ragged<CellId, double> weights(dofs.cell_to_dofs.rows);
    for_each(cells.ids(), [&](CellId cell) {
        std::ranges::fill(weights[cell], scale * coefficients.diffusion[cell] * cells.diameter[cell]);
    });
    return weights;
}

} // namespace polyvem

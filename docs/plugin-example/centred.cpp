#include <polyvem.hpp>

namespace {
using namespace polyvem;

/// Like dofi, but blind to a constant: S = k h (I - c c' / c'c), where c holds the unknowns of the function 1.
struct CentredStabilization {
    void operator()(const Dofs& dofs, const CellGeometry& cells, const CellCoefficients& coefficients,
                    CellStabilization& stabilization) const {
        stabilization.matrix = spaces::zero_cell_matrices(dofs);
        for_each(cells.ids(), [&](CellId cell) {
            const std::size_t n = dofs.cell_to_dofs[cell].size();
            const auto c = [&](std::size_t i) { return dofs.of_constant(dofs.cell_to_dofs[cell][i]); };
            double square = 0;
            for (std::size_t i = 0; i < n; ++i) {
                square += c(i) * c(i);
            }
            for (std::size_t entry = 0; entry < n * n; ++entry) {
                const double centred = (entry / n == entry % n ? 1 : 0) - c(entry / n) * c(entry % n) / square;
                stabilization.matrix[cell][entry] = coefficients.diffusion[cell] * cells.diameter[cell] * centred;
            }
        });
    }
};

POLYVEM_STAGE("stabilization", "centred", CentredStabilization, "A dense matrix for each cell, at any order");
} // namespace

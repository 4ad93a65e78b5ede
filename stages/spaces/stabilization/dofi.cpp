#include "framework/pipeline/stage.hpp"
#include "stages/components/conditions.hpp"
#include "stages/components/dofs.hpp"
#include "stages/components/geometry.hpp"
#include "stages/components/projectors.hpp"
#include "stages/spaces/stabilization/scale.hpp"

namespace polyvem {
namespace {

struct DofiStabilization : ScaledStabilization {
    void operator()(const Dofs& dofs, const CellGeometry& cells, const CellCoefficients& coefficients,
                    CellStabilization& stabilization) const {
        stabilization.weight = Ragged<CellId, double>(dofs.cell_to_dofs.rows);
        for_each(cells.ids(), [&](CellId cell) {
            const std::span<double> weights = stabilization.weight[cell];
            std::fill(weights.begin(), weights.end(), scale * coefficients.diffusion[cell] * cells.diameter[cell]);
        });
    }
};

} // namespace

POLYVEM_STAGE("stabilization", "dofi", DofiStabilization, "The diffusion times the cell's diameter, on every unknown");
POLYVEM_STAGE("stabilization", "reference", DofiStabilization, "The same as dofi, which is the paper's");

} // namespace polyvem

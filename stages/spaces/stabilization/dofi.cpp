#include "stages/spaces/stabilization/dofi.hpp"
#include "framework/pipeline/stage.hpp"
#include "stages/components/projectors.hpp"
#include "stages/numerics/spaces/cell_shape.hpp"
#include "stages/spaces/stabilization/scale.hpp"

namespace polyvem {
namespace {

struct DofiStabilization : ScaledStabilization {
    void operator()(const Dofs& dofs, const CellGeometry& cells, const CellCoefficients& coefficients,
                    CellStabilization& stabilization) const {
        stabilization.weight = dofi_weights(dofs, cells, coefficients, scale);
        const spaces::ShapeSurvey survey = spaces::survey_shapes(cells, coefficients);
        stabilization.suits_cells = survey.unsuited_cells == 0 && scale == 1;
        // The checks of the solution look only at flat cells.
        if (2 * (survey.unsuited_cells - survey.flat_cells) > survey.cells) {
            warn("stabilization: most cells are thin where the diffusion is weak, and there dofi is too stiff; "
                 "'edge' does not lock");
        }
    }
};

} // namespace

POLYVEM_STAGE("stabilization", "dofi", DofiStabilization, "The diffusion times the cell's diameter, on every unknown");
POLYVEM_STAGE("stabilization", "reference", DofiStabilization, "The same as dofi, which is the paper's");

} // namespace polyvem

#include "framework/pipeline/stage.hpp"
#include "stages/components/conditions.hpp"
#include "stages/components/geometry.hpp"
#include "stages/components/projectors.hpp"
#include "stages/spaces/stabilization/scale.hpp"

namespace polyvem {
namespace {

struct DiagonalStabilization : ScaledStabilization {
    void operator()(const CellGeometry& cells, const CellCoefficients& coefficients, const CellConsistency& consistency,
                    CellStabilization& stabilization) const {
        stabilization.weight = Ragged<CellId, double>(consistency.diagonal.rows);
        for_each(cells.ids(), [&](CellId cell) {
            const double floor = coefficients.diffusion[cell] * cells.diameter[cell];
            const std::span<const double> diagonal = consistency.diagonal[cell];
            std::transform(diagonal.begin(), diagonal.end(), stabilization.weight[cell].begin(),
                           [&](double entry) { return scale * std::max(floor, entry); });
        });
    }
};

} // namespace

POLYVEM_STAGE("stabilization", "diagonal", DiagonalStabilization,
              "The D-recipe: the diagonal of the consistency matrix, and at least the weight of dofi");

} // namespace polyvem

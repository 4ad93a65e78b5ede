#include "framework/pipeline/stage.hpp"
#include "stages/components/projectors.hpp"
#include "stages/spaces/stabilization/scale.hpp"

#include <numeric>

namespace polyvem {
namespace {

struct TraceStabilization : ScaledStabilization {
    void operator()(const CellConsistency& consistency, CellStabilization& stabilization) const {
        stabilization.weight = Ragged<CellId, double>(consistency.diagonal.rows);
        for_each(consistency.diagonal.ids(), [&](CellId cell) {
            const std::span<const double> diagonal = consistency.diagonal[cell];
            const double mean = std::accumulate(diagonal.begin(), diagonal.end(), 0.0) / diagonal.size();
            std::fill_n(stabilization.weight[cell].begin(), diagonal.size(), scale * mean);
        });
    }
};

} // namespace

POLYVEM_STAGE("stabilization", "trace", TraceStabilization, "The mean diagonal of the consistency matrix");

} // namespace polyvem

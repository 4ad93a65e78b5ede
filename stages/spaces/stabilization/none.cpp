#include "framework/pipeline/stage.hpp"
#include "stages/components/dofs.hpp"
#include "stages/components/projectors.hpp"

namespace polyvem {
namespace {

struct NoStabilization {
    void operator()(const Dofs& dofs, CellStabilization& stabilization) const {
        const Rows<CellId>& rows = dofs.cell_to_dofs.rows;
        stabilization.weight = {rows, Array<double>(rows.total(), 0.0)};
    }
};

} // namespace

POLYVEM_STAGE("stabilization", "none", NoStabilization, "Zero, which `stabilization: false` also gives");

} // namespace polyvem

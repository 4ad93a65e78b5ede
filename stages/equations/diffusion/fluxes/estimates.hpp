#pragma once

#include "stages/components/bases.hpp"
#include "stages/components/projections.hpp"
#include "stages/components/solution.hpp"
#include "stages/numerics/cell_operator.hpp"

namespace polyvem {

/// A view that integrates the flux of each cell's polynomial, with the cell's mean diffusion, against the basis
/// functions of its boundary faces.
struct FluxEstimates {
    using Reads = std::tuple<const Boundary&, const BoundaryProjector&, const CellSolution&, const FaceBases*,
                             const FaceProjections*>;

    const Boundary& boundary;
    const BoundaryProjector& projector;
    const CellSolution& projected;
    // Only above order 1.
    const FaceBases* bases;
    const FaceProjections* projections;

    /// Beside `Dofs::boundary_to_dofs`; 0 on the faces for which `takes` does not hold.
    Ragged<BoundaryFaceId, double> operator()(const CellOperator& cells, FunctionRef<bool(BoundaryFaceId)> takes) const;
};

} // namespace polyvem

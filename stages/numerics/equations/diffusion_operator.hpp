#pragma once

#include "framework/pipeline/stage.hpp"
#include "stages/components/solution.hpp"
#include "stages/numerics/cell_operator.hpp"
#include "stages/numerics/solvers/system.hpp"

namespace polyvem::equations {

/// A view of diffusion's operator, whoever made it. Solvers, fluxes and checks all ask this, so they agree. It is the
/// cells' matrices plus the Robin blocks, unless the config has swapped `assembly`: then it is that stage's matrix.
struct DiffusionOperator {
    using Reads = std::tuple<const CellOperator&, const RobinBlocks&, const contract::IfSwapped<SystemMatrix>&>;

    CellOperator cells;
    const RobinBlocks& robin;
    contract::IfSwapped<SystemMatrix> swapped;

    /// An InputError if `user` cannot work, because the operator is not the sum of the cells' matrices.
    void require_cells(std::string_view user) const;

    // These two are about this rank's cells, and leave the Robin blocks out.

    /// The product with the function 1: exactly zero where only diffusion acts.
    DofVector image_of_constant() const;
    /// The product with the solution. It is right at least in the cells for which `takes` holds, at the unknowns that
    /// no other cell has.
    DofVector product(const Solution& solution, FunctionRef<bool(CellId)> takes) const;

    /// Collective. As `solvers::System::softest`.
    double softest() const;
    /// Collective. What the range of the solution would drive through a domain of the softest material: the scale for
    /// errors in fluxes where next to nothing flows.
    double least_flux(const Solution& solution) const;

    /// Collective. Its product uses the matrix if there is one, and otherwise never assembles.
    solvers::System system(DofMask fixed, const SystemMatrix* assembled) const;
};

SparseMatrix assemble_with_robin(const CellOperator& cells, const RobinBlocks& robin);

/// Collective. The least and the largest value.
std::pair<double, double> range_at_vertices(const Topology& topology, const Solution& solution);

} // namespace polyvem::equations

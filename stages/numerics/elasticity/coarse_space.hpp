#pragma once

#include "stages/numerics/elasticity/cells.hpp"
#include "stages/numerics/multigrid/graph.hpp"
#include "stages/numerics/solvers/system.hpp"

namespace polyvem::elasticity {

/// The first coarse level, found with no matrix on the vertices. The graph of cells is aggregated, each aggregate moves
/// as a rigid body, and a vertex takes the mean of its cells' smoothed weights, in which stiff cells count most.
struct CoarseSpace {
    /// The system is that of the cells, along the turned axes.
    CoarseSpace(const ElasticCells& cells, const solvers::System& system, std::span<const equations::Turn> turns);

    multigrid::BlockTransfer transfer;
    multigrid::Graph graph;
    multigrid::BlockMatrix matrix; ///< P' A P. It has no rows if the smoother needs no help.
};

} // namespace polyvem::elasticity

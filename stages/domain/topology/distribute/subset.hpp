#pragma once

#include "stages/components/topology.hpp"

namespace polyvem::topology_stage {

/// Some cells of a larger topology as one of their own. Everything keeps its order, so that each cell is cut into the
/// same tetrahedra. A face against a cell that was left out has no neighbour and is not on the boundary.
struct Subset {
    Topology topology;
    Labels labels;
    /// In the larger topology.
    Array<VertexId> vertices;
    Array<FaceId> faces;
};

/// `cells` rise.
Subset subset_of(const Topology& whole, const Labels& labels, std::span<const CellId> cells);

} // namespace polyvem::topology_stage

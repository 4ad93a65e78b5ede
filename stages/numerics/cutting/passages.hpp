#pragma once

#include "stages/numerics/cutting/crossings.hpp"

#include <vector>

namespace polyvem::cutting {

/// Whether an edge with both ends on the surface leads from one side of a thin feature to the other.
bool goes_across(const Formula& formula, const Vec3& from, const Vec3& to);

/// The edges of these cells that are `wanted`, each once.
std::vector<Edge> edges_of_cells(const DividedMesh& mesh, std::span<const CellId> cells,
                                 FunctionRef<bool(VertexId, VertexId)> wanted);

/// An edge that passes through thin features.
struct Passage {
    Edge edge;
    std::vector<double> shares; ///< Of the way, rising: within the features, and between them.
};

std::vector<Passage> find_passages(const DividedMesh& mesh, const LevelSet& level, std::span<const CellId> cells);

} // namespace polyvem::cutting

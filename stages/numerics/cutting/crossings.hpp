#pragma once

#include "framework/support/function_ref.hpp"
#include "stages/numerics/cutting/divided_mesh.hpp"

#include <algorithm>
#include <array>
#include <vector>

namespace polyvem::cutting {

/// A formula, and its values at the vertices of a mesh. They are 0 at those that lie on its zero.
struct LevelSet {
    const Formula& formula;
    Extended<VertexId, double> value;
    Column<VertexId, bool> is_at_thin_feature; ///< For the vertices of the topology. These do not slide.

    LevelSet(const Formula& of, const Topology& topology);

    Sign sign(VertexId vertex) const { return sign_of(value[vertex]); }
    bool is_thin_at(std::span<const VertexId> vertices) const {
        return std::ranges::any_of(vertices, [&](VertexId vertex) { return is_at_thin_feature[vertex]; });
    }
};

using Edge = std::array<VertexId, 2>;

/// The edges of these faces that are `wanted`, each once.
std::vector<Edge> edges_of(const DividedMesh& mesh, std::span<const FaceId> faces,
                           FunctionRef<bool(VertexId, VertexId)> wanted);

/// Where the formula is zero on an edge whose ends have opposite signs, as a share of the way.
double find_crossing(const DividedMesh& mesh, const LevelSet& level, VertexId from, VertexId to);

/// Leaves no edge with opposite signs at its ends. A vertex slides to a crossing that is less than `snap` of an edge
/// away, if it safely can; the other crossings become vertices. `faces` include all that have corners of both signs.
/// Only the `intricate` cells may hold thin features.
/// Returns the vertices within features that are too thin to cut, or so narrow that few faces go round them.
std::vector<Vec3> resolve_crossings(DividedMesh& mesh, LevelSet& level, std::span<const FaceId> faces,
                                    std::span<const CellId> intricate, double snap);

} // namespace polyvem::cutting

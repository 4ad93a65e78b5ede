#pragma once

#include "stages/components/bases.hpp"
#include "stages/components/dof_layout.hpp"
#include "stages/components/dofs.hpp"
#include "stages/components/edges.hpp"
#include "stages/components/projections.hpp"
#include "stages/components/projectors.hpp"
#include "stages/components/topology.hpp"

#include <tuple>
#include <vector>

namespace polyvem::spaces {

/// A view that evaluates a cell's basis functions at a point, at any order.
///
/// They are known on edges. On a face a polynomial fit to its unknowns stands for them, and in a cell their elliptic
/// projection; towards its rim, each goes over into the values there. So the result is continuous, exact for
/// polynomials, and on a vertex, an edge or a face it involves no unknown off that. The projection alone would put a
/// part of a source on an interface into the vertices beyond it, where the diffusion may be a million times less.
struct PointValues {
    using Reads = std::tuple<const Topology&, const Dofs&, const CellProjector*, const CellProjections*,
                             const CellBases*, const FaceBases*, const Edges*, const DofLayout*>;

    const Topology& topology;
    const Dofs& dofs;
    const CellProjector* projector; ///< Only at order 1.
    // Only above order 1.
    const CellProjections* projections;
    const CellBases* bases;
    const FaceBases* face_bases;
    const Edges* edges;
    const DofLayout* layout;

    /// Beside the cell's row of `Dofs::cell_to_dofs`. A point within `tolerance` of a face, an edge or a vertex is
    /// taken to lie on it, unless the cell is hardly thicker than that.
    std::vector<double> at(CellId cell, const Vec3& point, double tolerance) const;
};

} // namespace polyvem::spaces

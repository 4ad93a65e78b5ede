#pragma once

#include "framework/world/component.hpp"
#include "framework/world/summary.hpp"
#include "stages/components/entities.hpp"

namespace polyvem {

/// The shapes of the cells, each relative to its own size.
struct Quality {
    Column<CellId, float> smallest_edge; ///< Length over the cell's diameter.
    Column<CellId, float> smallest_face; ///< Area over the square of the cell's diameter.
    Column<CellId, float> warp;          ///< Of the faces as given: distance from flat over the face's diameter.
    Column<CellId, bool> non_convex;

    /// Extremes, histograms, the worst cells and the repairs, as docs/mesh-repairs.md lists them.
    Node figures;
    /// "boundaries" and "regions", each a list of names, numbers and counts.
    Node labels;

    void summarize(Summary& summary) const {
        summary.set("quality", figures);
        summary.set("labels", labels);
    }

    POLYVEM_COMPONENT("quality", smallest_edge, smallest_face, warp, non_convex)
};

} // namespace polyvem

#pragma once

#include "stages/domain/convert/source.hpp"

#include <array>
#include <vector>

namespace polyvem::conversion {

struct Tetrahedron {
    std::array<VertexId, 4> corners; ///< The first three are counter-clockwise seen from the last.
    std::array<FaceId, 4> faces;     ///< Opposite the corners.
    std::array<CellId, 4> across;    ///< Behind these faces, or none.

    /// The vertex must be a corner. A search would stop at a place that no processor can predict.
    int slot_of(VertexId vertex) const {
        return (corners[1] == vertex ? 1 : 0) + (corners[2] == vertex ? 2 : 0) + (corners[3] == vertex ? 3 : 0);
    }
};

using Tetrahedra = Column<CellId, Tetrahedron>;

/// An InputError if the mesh has other cells.
Tetrahedra tetrahedra_of(const Source& source);

/// The tetrahedra round an edge, counter-clockwise seen from its end.
struct Fan {
    struct Wedge {
        CellId cell;
        int start_slot; ///< Of the ends of the edge, among the corners.
        int end_slot;
        FaceId entry; ///< Towards the wedge before.
        FaceId exit;
    };

    VertexId start;
    VertexId end;
    std::vector<Wedge> wedges;
    bool is_closed = false; ///< Otherwise it leads from a boundary face to another.

    /// Becomes the fan round the edge of a cell from `from` to `to`.
    void walk(const Tetrahedra& tetrahedra, CellId cell, VertexId from, VertexId to);
};

} // namespace polyvem::conversion

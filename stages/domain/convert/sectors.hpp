#pragma once

#include "framework/parallel/grouping.hpp"
#include "stages/domain/convert/tetrahedra.hpp"

namespace polyvem::conversion {

/// The cells of the dual. Each is a sector of the tetrahedra round one vertex: all of them, unless barriers part them.
/// Where a barrier ends at the vertex, or a region wraps round it, they are parted further, so that no cell touches
/// itself.
class Sectors {
public:
    Sectors(const Source& source, const Tetrahedra& tetrahedra);

    /// The corner `slot` of the tetrahedron `cell` has the number 4 cell + slot.
    std::span<const std::uint32_t> corners_at(VertexId vertex) const {
        return {corners_.items.data() + corners_.offsets[vertex.index()],
                corners_.items.data() + corners_.offsets[vertex.index() + 1]};
    }
    ElementId at(CellId cell, int slot) const { return sector_of_corner_[4 * cell.index() + slot]; }
    bool touches_barrier(VertexId vertex) const { return touches_barrier_[vertex]; }

    Ragged<ElementId, CellId> tetrahedra_of_each() const;

private:
    std::uint32_t grow_sectors(const Source& source, const Tetrahedra& tetrahedra, VertexId vertex);

    Groups corners_;
    Column<VertexId, bool> touches_barrier_;
    Array<ElementId> sector_of_corner_;
    Rows<VertexId> sectors_of_vertex_;
};

} // namespace polyvem::conversion

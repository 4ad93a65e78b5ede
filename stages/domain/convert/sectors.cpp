#include "stages/domain/convert/sectors.hpp"

#include <algorithm>

namespace polyvem::conversion {

Sectors::Sectors(const Source& source, const Tetrahedra& tetrahedra)
    : touches_barrier_(source.topology.vertices().size(), false),
      sector_of_corner_(4 * tetrahedra.size(), ElementId::none()) {
    const Topology& topology = source.topology;
    Array<VertexId> vertex_of_corner(4 * tetrahedra.size());
    for_each(tetrahedra.ids(),
             [&](CellId cell) { std::ranges::copy(tetrahedra[cell].corners, &vertex_of_corner[4 * cell.index()]); });
    corners_ = group_by_key(vertex_of_corner, topology.vertices().size());
    for (const FaceId barrier : select(topology.faces(), [&](FaceId face) { return source.is_barrier(face); })) {
        for (const VertexId vertex : topology.face_to_vertices[barrier]) {
            touches_barrier_[vertex] = true;
        }
    }

    // The sectors of each vertex are first counted from 0.
    sectors_of_vertex_ = Rows<VertexId>(topology.vertices(), [&](VertexId vertex) {
        return touches_barrier_[vertex] ? grow_sectors(source, tetrahedra, vertex) : 1;
    });
    for_each_index(sector_of_corner_.size(), [&](std::size_t corner) {
        const VertexId vertex = vertex_of_corner[corner];
        ElementId& sector = sector_of_corner_[corner];
        sector = ElementId(sectors_of_vertex_.first(vertex) + (touches_barrier_[vertex] ? sector.index() : 0));
    });
}

// Seen from the vertex, the tetrahedra are triangles on a sphere. A sector takes one after another while it stays a
// disc: the triangle must share two edges with it, or share one and bring a new corner.
std::uint32_t Sectors::grow_sectors(const Source& source, const Tetrahedra& tetrahedra, VertexId vertex) {
    const auto sector_of = [&](CellId cell) -> ElementId& {
        return sector_of_corner_[4 * cell.index() + tetrahedra[cell].slot_of(vertex)];
    };
    std::vector<VertexId> reached;
    const auto is_reached = [&](VertexId other) { return std::ranges::count(reached, source.first_copy[other]) > 0; };
    const auto can_join = [&](const Tetrahedron& tetrahedron, ElementId sector) {
        int shared = 0;
        bool brings_corner = false;
        for (int slot = 0; slot < 4; ++slot) {
            const CellId other = tetrahedron.across[slot];
            if (tetrahedron.corners[slot] != vertex && other != CellId::none() && sector_of(other) == sector) {
                if (source.is_barrier(tetrahedron.faces[slot])) {
                    return false;
                }
                ++shared;
                brings_corner = !is_reached(tetrahedron.corners[slot]);
            }
        }
        return shared > 1 || brings_corner;
    };

    std::uint32_t count = 0;
    std::vector<CellId> tried;
    for (const std::uint32_t seed : corners_at(vertex)) {
        if (sector_of_corner_[seed] != ElementId::none()) {
            continue;
        }
        const ElementId sector(count++);
        reached.clear();
        tried.assign(1, CellId(seed / 4));
        for (std::size_t turn = 0; turn < tried.size(); ++turn) {
            const Tetrahedron& tetrahedron = tetrahedra[tried[turn]];
            if (turn > 0 && (sector_of(tried[turn]) != ElementId::none() || !can_join(tetrahedron, sector))) {
                continue;
            }
            sector_of(tried[turn]) = sector;
            for (int slot = 0; slot < 4; ++slot) {
                if (!is_reached(tetrahedron.corners[slot])) {
                    reached.push_back(source.first_copy[tetrahedron.corners[slot]]);
                }
                if (tetrahedron.corners[slot] != vertex && tetrahedron.across[slot] != CellId::none()) {
                    tried.push_back(tetrahedron.across[slot]);
                }
            }
        }
    }
    return count;
}

Ragged<ElementId, CellId> Sectors::tetrahedra_of_each() const {
    Array<Offset> offsets(sectors_of_vertex_.total() + 1);
    Array<CellId> cells(corners_.items.size());
    offsets[sectors_of_vertex_.total()] = cells.size();
    for_each(sectors_of_vertex_.ids(), [&](VertexId vertex) {
        Offset next = corners_.offsets[vertex.index()];
        for (Offset sector = sectors_of_vertex_.first(vertex); sector < sectors_of_vertex_.last(vertex); ++sector) {
            offsets[sector] = next;
            for (const std::uint32_t corner : corners_at(vertex)) {
                if (!touches_barrier_[vertex] || sector_of_corner_[corner].index() == sector) {
                    cells[next++] = CellId(corner / 4);
                }
            }
        }
    });
    return {Rows<ElementId>(std::move(offsets)), std::move(cells)};
}

} // namespace polyvem::conversion

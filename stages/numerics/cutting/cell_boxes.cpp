#include "stages/numerics/cutting/cell_boxes.hpp"

namespace polyvem::cutting {

BoundingBox box_round(const Topology& topology) {
    return reduce(topology.vertices(), BoundingBox{}, [&](VertexId vertex) {
        return BoundingBox{topology.position[vertex], topology.position[vertex]};
    });
}

BoundingBox box_round(const Topology& topology, IdRange<CellId> cells) {
    const Ragged<CellId, VertexId>& vertices = topology.cell_to_vertices;
    BoundingBox box;
    for (Offset i = vertices.rows.first(CellId(cells.first())); i < vertices.rows.first(CellId(cells.last())); ++i) {
        box.include(topology.position[vertices.values[i]]);
    }
    return box;
}

BoundingBox box_round(const Topology& topology, CellId cell) {
    return box_round(topology, IdRange<CellId>(cell.index(), cell.index() + 1));
}

Vec3 middle_of_cell(const Topology& topology, CellId cell) {
    Vec3 sum{};
    for (const VertexId vertex : topology.cell_to_vertices[cell]) {
        sum += topology.position[vertex];
    }
    return sum / static_cast<double>(topology.cell_to_vertices[cell].size());
}

} // namespace polyvem::cutting

#include "stages/numerics/fill_rows.hpp"
#include "stages/spaces/stabilization/edge_forms.hpp"

namespace polyvem {

void FirstOrderEdgeForms::fill(FunctionRef<bool(CellId)> takes, double scale, CellStabilization& stabilization) const {
    using Edge = CellStabilization::Edge;
    const auto list_edges = [&](CellId cell, std::vector<Edge>& edges) {
        const spaces::CellShape shape(geometry, coefficients, cell);
        const std::span<const VertexId> vertices = topology.cell_to_vertices[cell];
        const Slot* slots = topology.corner_to_slot[cell].data();
        const std::int8_t* outward = topology.outward[cell].data();
        for (const FaceId face : topology.cell_to_faces[cell]) {
            const std::size_t corners = topology.face_to_vertices.rows.size_of(face);
            for (std::size_t corner = 0; corner < corners; ++corner) {
                const Slot from = slots[corner];
                const Slot to = slots[corner + 1 == corners ? 0 : corner + 1];
                // Seen from outside, an edge's two faces run along it in opposite directions.
                if ((from < to) == (*outward > 0)) {
                    const Vec3 step = topology.position[vertices[to]] - topology.position[vertices[from]];
                    edges.push_back({from, to, scale * edge_weight(shape, edge_count(topology, cell), step)});
                }
            }
            slots += corners;
            ++outward;
        }
    };
    const std::size_t most = topology.corner_to_slot.values.size() / 2;
    stabilization.edges = fill_rows<Edge>(topology.cells(), most, [&](IdRange<CellId> block, RowWriter<Edge>& rows) {
        std::vector<Edge> edges;
        for (const CellId cell : block) {
            edges.clear();
            if (takes(cell)) {
                list_edges(cell, edges);
            }
            rows.add_row(edges);
        }
    });
}

} // namespace polyvem

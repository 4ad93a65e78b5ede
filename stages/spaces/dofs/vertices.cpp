#include "framework/pipeline/stage.hpp"
#include "stages/components/dofs.hpp"
#include "stages/components/orders.hpp"
#include "stages/components/topology.hpp"
#include "stages/numerics/transposition.hpp"

namespace polyvem {
namespace {

struct VertexDofs {
    static constexpr OnlyFor only_for = first_order;

    void operator()(const Topology& topology, Dofs& dofs) const {
        const auto copy_as_dofs = [](std::span<const VertexId> vertices, std::span<DofId> row) {
            std::transform(vertices.begin(), vertices.end(), row.begin(), [](VertexId v) { return DofId(v.value); });
        };
        dofs.cell_to_dofs = Ragged<CellId, DofId>(topology.cell_to_vertices.rows);
        for_each(topology.cells(),
                 [&](CellId cell) { copy_as_dofs(topology.cell_to_vertices[cell], dofs.cell_to_dofs[cell]); });

        const auto vertices_of = [&](BoundaryFaceId face) {
            return topology.face_to_vertices[topology.boundary_to_face[face]];
        };
        dofs.boundary_to_dofs = Ragged<BoundaryFaceId, DofId>(
            Rows(topology.boundary_faces(), [&](BoundaryFaceId face) { return vertices_of(face).size(); }));
        for_each(topology.boundary_faces(),
                 [&](BoundaryFaceId face) { copy_as_dofs(vertices_of(face), dofs.boundary_to_dofs[face]); });

        dofs.dof_to_cells = transpose(dofs.cell_to_dofs, topology.vertices().size());
        dofs.sharing = topology.partition.vertices;
        dofs.colouring = BlockColouring(dofs.cell_to_dofs, dofs.dof_to_cells);
    }
};

} // namespace

POLYVEM_STAGE("dofs", "reference", VertexDofs, "One unknown at each vertex");

} // namespace polyvem

#include "framework/pipeline/stage.hpp"
#include "stages/components/dofs.hpp"
#include "stages/components/orders.hpp"
#include "stages/components/surfaces.hpp"
#include "stages/components/topology.hpp"
#include "stages/numerics/transposition.hpp"

namespace polyvem {
namespace {

struct VertexDofs {
    static constexpr OnlyFor only_for = first_order;

    void operator()(const Topology& topology, const spaces::Surfaces* surfaces, Dofs& dofs) const {
        const auto copy_as_dofs = [](std::span<const VertexId> vertices, std::span<DofId> row) {
            std::transform(vertices.begin(), vertices.end(), row.begin(), [](VertexId v) { return DofId(v.value); });
        };
        dofs.cell_to_dofs = Ragged<CellId, DofId>(topology.cell_to_vertices.rows);
        for_each(topology.cells(),
                 [&](CellId cell) { copy_as_dofs(topology.cell_to_vertices[cell], dofs.cell_to_dofs[cell]); });

        if (surfaces != nullptr) {
            dofs.inner_sides = Array<spaces::FaceSide>::copy_of(surfaces->sides);
        }
        const IdRange<BoundaryFaceId> sides = spaces::side_ids(topology, dofs.inner_sides);
        const auto vertices_of = [&](BoundaryFaceId face) {
            return topology.face_to_vertices[spaces::side_at(topology, dofs.inner_sides, face).face];
        };
        dofs.boundary_to_dofs =
            Ragged<BoundaryFaceId, DofId>(Rows(sides, [&](BoundaryFaceId face) { return vertices_of(face).size(); }));
        for_each(sides, [&](BoundaryFaceId face) { copy_as_dofs(vertices_of(face), dofs.boundary_to_dofs[face]); });

        dofs.dof_to_cells = transpose(dofs.cell_to_dofs, topology.vertices().size());
        dofs.sharing = topology.partition.vertices;
        dofs.colouring = BlockColouring(dofs.cell_to_dofs, dofs.dof_to_cells);
    }
};

} // namespace

POLYVEM_STAGE("dofs", "reference", VertexDofs, "One unknown at each vertex");

} // namespace polyvem

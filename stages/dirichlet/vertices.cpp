#include "framework/pipeline/stage.hpp"
#include "stages/components/conditions.hpp"
#include "stages/components/orders.hpp"
#include "stages/components/problem.hpp"
#include "stages/components/system.hpp"
#include "stages/components/topology.hpp"
#include "stages/numerics/transposition.hpp"

namespace polyvem {
namespace {

struct VertexDirichlet {
    static constexpr OnlyFor only_for = first_order;

    void operator()(const Problem& problem, const Topology& topology, const Boundary& boundary, const Dofs& dofs,
                    Dirichlet& dirichlet) const {
        const Ragged<DofId, BoundaryFaceId> dof_to_faces = transpose(dofs.boundary_to_dofs, dofs.size());
        dirichlet.fixed = Column<DofId, std::uint8_t>(dofs.size());
        dirichlet.values = DofVector(dofs.size());
        for_each(dofs.ids(), [&](DofId dof) {
            // Where Dirichlet entries meet, the first holds.
            std::size_t first = problem.conditions.size();
            for (const BoundaryFaceId face : dof_to_faces[dof]) {
                if (problem.conditions[boundary.condition[face]].type == BoundaryType::dirichlet) {
                    first = std::min<std::size_t>(first, boundary.condition[face]);
                }
            }
            const bool fixed = first < problem.conditions.size();
            dirichlet.fixed[dof] = fixed ? 1 : 0;
            dirichlet.values[dof] =
                fixed ? problem.conditions[first].values.front()(topology.position[VertexId(dof.value)]) : 0;
        });
    }
};

} // namespace

POLYVEM_STAGE("dirichlet", "reference", VertexDirichlet, "The given values at the vertices");

} // namespace polyvem

#include "stages/equations/diffusion/dirichlet/first_entry.hpp"

#include "stages/numerics/transposition.hpp"

namespace polyvem {

Column<DofId, Entry> first_dirichlet_entries(const Problem& problem, const Boundary& boundary, const Dofs& dofs) {
    const Ragged<DofId, BoundaryFaceId> dof_to_faces = transpose(dofs.boundary_to_dofs, dofs.size());
    Column<DofId, Entry> first(dofs.size());
    for_each(dofs.ids(), [&](DofId dof) {
        first[dof] = static_cast<Entry>(problem.conditions.size());
        for (const BoundaryFaceId face : dof_to_faces[dof]) {
            if (problem.conditions[boundary.condition[face]].type == BoundaryType::dirichlet) {
                first[dof] = std::min(first[dof], boundary.condition[face]);
            }
        }
    });
    dofs.sharing.combine(first, smaller);
    return first;
}

} // namespace polyvem

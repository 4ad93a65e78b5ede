#include "stages/equations/diffusion/dirichlet/point_values.hpp"

#include "stages/equations/diffusion/dirichlet/values_from_fields.hpp"
#include "stages/numerics/traces/traces.hpp"
#include "stages/numerics/transposition.hpp"

namespace polyvem {
namespace {

/// A free unknown gets the number of all entries.
Column<DofId, Entry> first_dirichlet_entries(const std::vector<BoundaryCondition>& conditions, const Boundary& boundary,
                                             const Dofs& dofs) {
    const Ragged<DofId, BoundaryFaceId> dof_to_faces = transpose(dofs.boundary_to_dofs, dofs.size());
    Column<DofId, Entry> first(dofs.size());
    for_each(dofs.ids(), [&](DofId dof) {
        first[dof] = static_cast<Entry>(conditions.size());
        for (const BoundaryFaceId face : dof_to_faces[dof]) {
            if (conditions[boundary.condition[face]].type == BoundaryType::dirichlet) {
                first[dof] = std::min(first[dof], boundary.condition[face]);
            }
        }
    });
    dofs.sharing.combine(first, smaller);
    return first;
}

} // namespace

Dirichlet fix_at_points(const std::vector<BoundaryCondition>& conditions, const fields::Values* field_values,
                        const Topology& topology, const Boundary& boundary, const Dofs& dofs,
                        FunctionRef<std::optional<Vec3>(DofId)> point_of) {
    const Column<DofId, Entry> first = first_dirichlet_entries(conditions, boundary, dofs);
    Dirichlet dirichlet{Column<DofId, std::uint8_t>(dofs.size()), DofVector(dofs.size())};
    for_each(dofs.ids(), [&](DofId dof) {
        const bool is_fixed = first[dof] < conditions.size();
        dirichlet.fixed[dof] = is_fixed ? 1 : 0;
        dirichlet.values[dof] = 0;
        if (const std::optional<Vec3> point = is_fixed ? point_of(dof) : std::nullopt) {
            const BoundaryCondition& condition = conditions[first[dof]];
            const Formula& value = condition.values.front();
            if (!value.fields().empty()) {
                return;
            }
            dirichlet.values[dof] = value.has_branches() && traces::is_derived(condition)
                                        ? traces::exact_at(value, *point, topology, dofs.dof_to_cells[dof])
                                        : value(*point);
        }
    });
    dofs.sharing.take_from_owners(dirichlet.values); // Each rank sees the point from its own cells.
    fix_from_fields(conditions, field_values, topology, boundary, dofs, first, point_of, dirichlet.values);
    return dirichlet;
}

} // namespace polyvem

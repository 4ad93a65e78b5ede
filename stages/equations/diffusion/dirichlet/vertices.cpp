#include "framework/pipeline/stage.hpp"
#include "stages/components/conditions.hpp"
#include "stages/components/orders.hpp"
#include "stages/components/problem.hpp"
#include "stages/components/system.hpp"
#include "stages/components/topology.hpp"
#include "stages/equations/diffusion/dirichlet/first_entry.hpp"

namespace polyvem {
namespace {

struct VertexDirichlet {
    static constexpr OnlyFor only_for = first_order;

    void operator()(const equations::ProblemWithoutSource& given, const Topology& topology, const Boundary& boundary,
                    const Dofs& dofs, Dirichlet& dirichlet) const {
        const Problem& problem = given.problem;
        const Column<DofId, Entry> first = first_dirichlet_entries(problem, boundary, dofs);
        dirichlet.fixed = Column<DofId, std::uint8_t>(dofs.size());
        dirichlet.values = DofVector(dofs.size());
        for_each(dofs.ids(), [&](DofId dof) {
            const Formula* value = dirichlet_value(problem, first[dof]);
            dirichlet.fixed[dof] = value != nullptr ? 1 : 0;
            dirichlet.values[dof] = value != nullptr ? (*value)(topology.position[VertexId(dof.value)]) : 0;
        });
    }
};

} // namespace

POLYVEM_STAGE("dirichlet", "reference", VertexDirichlet, "The given values at the vertices");

} // namespace polyvem

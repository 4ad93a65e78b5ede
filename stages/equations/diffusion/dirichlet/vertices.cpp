#include "framework/pipeline/stage.hpp"
#include "stages/components/conditions.hpp"
#include "stages/components/orders.hpp"
#include "stages/components/problem.hpp"
#include "stages/components/system.hpp"
#include "stages/components/topology.hpp"
#include "stages/equations/diffusion/dirichlet/point_values.hpp"

namespace polyvem {
namespace {

struct VertexDirichlet {
    static constexpr OnlyFor only_for = first_order;

    void operator()(const equations::ProblemWithoutSource& given, const Topology& topology, const Boundary& boundary,
                    const Dofs& dofs, Dirichlet& dirichlet) const {
        const Problem& problem = given.problem;
        const auto point_of = [&](DofId dof) { return std::optional(topology.position[VertexId(dof.value)]); };
        dirichlet = fix_at_points(problem.conditions, given.field_values, topology, boundary, dofs, point_of);
    }
};

} // namespace

POLYVEM_STAGE("dirichlet", "reference", VertexDirichlet, "The given values at the vertices");

} // namespace polyvem

#include "framework/pipeline/stage.hpp"
#include "stages/components/orders.hpp"
#include "stages/components/surfaces.hpp"
#include "stages/components/system.hpp"
#include "stages/equations/diffusion/dirichlet/point_values.hpp"
#include "stages/numerics/higher_order/blocks.hpp"
#include "stages/numerics/higher_order/face_points.hpp"
#include "stages/numerics/higher_order/quadrature_by_order.hpp"
#include "stages/numerics/higher_order/unknowns.hpp"
#include "stages/numerics/traces/traces.hpp"

#include <optional>

namespace polyvem {
namespace {

/// Finds the unknowns that a function has on a face. It is scratch for one thread.
struct FaceInterpolator {
    FacePoints points;
    MatrixScratch scratch;

    /// `of_one` are the unknowns of the function 1. An offset goes through them, and so meets no rounding of the rule.
    void operator()(const traces::FaceFormula& formula, const FaceBases& bases, FaceId face, const double* of_one,
                    std::span<double> unknowns) {
        std::optional<double> level;
        const MatrixRef moments = scratch.zeros(unknowns.size(), 1);
        points.for_each(face, unknowns.size(), [&](const Vec3& point, double share, std::span<const double> q) {
            const double value = formula(point);
            level = level.value_or(value);
            const double term = share * (value - *level);
            for (std::size_t j = 0; j < q.size(); ++j) {
                moments(j, 0) += term * q[j];
            }
        });
        LocalBasis(bases, face).moments_to_unknowns(moments);
        for (std::size_t j = 0; j < unknowns.size(); ++j) {
            unknowns[j] = moments(j, 0) + level.value_or(0) * of_one[j];
        }
    }
};

struct HigherOrderDirichlet : QuadratureByOrder<0> {
    static constexpr OnlyFor only_for = higher_orders;

    void operator()(const equations::ProblemWithoutSource& given, const Boundary& boundary, const Unknowns& unknowns,
                    const FaceBases& bases, Dirichlet& dirichlet) const {
        const Problem& problem = given.problem;
        const DofLayout& layout = unknowns.layout;
        const auto point_of = [&](DofId dof) {
            return layout.dimension_of(dof) <= DofLayout::edge ? std::optional(unknowns.offset_of(dof, {}))
                                                               : std::nullopt;
        };
        dirichlet =
            fix_at_points(problem.conditions, given.field_values, unknowns.topology, boundary, unknowns.dofs, point_of);

        const int degree = degree_at(bases.degree);
        warn_of_low_degree("dirichlet", degree, 2 * bases.degree - 2, bases.degree);
        traces::ConditionFormulas formulas(problem.conditions, unknowns.topology, boundary, given.field_values);
        const auto make = [&] { return FaceInterpolator{{unknowns.topology, bases, degree}}; };
        for_each_with(boundary.ids(), make, [&](FaceInterpolator& interpolate, BoundaryFaceId id) {
            const auto [face, cell] = spaces::side_at(unknowns.topology, boundary.inner_sides, id);
            if (problem.conditions[boundary.condition[id]].type == BoundaryType::dirichlet &&
                cell == unknowns.topology.owner[face]) {
                interpolate(formulas.value(id), bases, face, &unknowns.dofs.constant[layout.dof(face, 0)],
                            {&dirichlet.values[layout.dof(face, 0)], layout.per_entity[DofLayout::face]});
            }
        });
        unknowns.dofs.sharing.take_from_owners(dirichlet.values); // A face between ranks has an owner on each.
    }
};

} // namespace

POLYVEM_STAGE("dirichlet", "reference", HigherOrderDirichlet,
              "The given values on vertices and edges, and their moments on faces");

} // namespace polyvem

#include "framework/pipeline/stage.hpp"
#include "stages/components/orders.hpp"
#include "stages/components/problem.hpp"
#include "stages/components/projectors.hpp"
#include "stages/components/system.hpp"
#include "stages/equations/diffusion/neumann/stiff_faces.hpp"
#include "stages/numerics/face_quadrature.hpp"
#include "stages/numerics/linear_form.hpp"
#include "stages/numerics/quadrature_option.hpp"
#include "stages/numerics/scatter.hpp"
#include "stages/numerics/traces/traces.hpp"

namespace polyvem {
namespace {

/// About the face's centroid.
Moments moments_on_face(const traces::FaceFormula& formula, const Boundary& boundary, BoundaryFaceId face,
                        FaceQuadrature& quadrature) {
    Moments moments{};
    if (!formula.is_zero()) {
        quadrature.for_each_point(face, [&](const Vec3& point, double weight) {
            add_point(moments, point - boundary.centroid[face], weight * formula(point));
        });
    }
    return moments;
}

struct ReferenceNeumann : QuadratureOption<3> {
    static constexpr OnlyFor only_for = first_order;

    void operator()(const equations::ProblemWithoutSource& given, const Topology& topology, const Boundary& boundary,
                    const Dofs& dofs, const BoundaryProjector& projector, const StiffFaces& stiff, NeumannLoad& load,
                    RobinBlocks& robin) const {
        const Problem& problem = given.problem;
        const Rows<BoundaryFaceId>& rows = dofs.boundary_to_dofs.rows;
        const auto condition_on = [&](BoundaryFaceId face) -> const BoundaryCondition& {
            return problem.conditions[boundary.condition[face]];
        };
        const Rows block_rows(boundary.ids(), [&](BoundaryFaceId face) {
            return condition_on(face).type == BoundaryType::robin ? rows.size_of(face) * rows.size_of(face) : 0;
        });
        robin.block = {block_rows, Array<double>(block_rows.total(), 0.0)};
        load.face_total = Column<BoundaryFaceId, double>(boundary.ids().size(), 0.0);
        Ragged<BoundaryFaceId, double> terms(rows, Array<double>(rows.total(), 0.0));

        traces::ConditionFormulas formulas(problem.conditions, topology, boundary, given.field_values);
        const auto integrate = [&](BoundaryFaceId face, FaceQuadrature& quadrature) {
            const std::size_t m = rows.size_of(face);
            const auto projected = [&](std::size_t i) {
                return Linear{projector.integral[face][i] / boundary.area[face], projector.gradient.at(face, i)};
            };
            const Moments value = moments_on_face(formulas.value(face), boundary, face, quadrature);
            load.face_total[face] = value.zeroth;
            for (std::size_t i = 0; i < m; ++i) {
                terms[face][i] = dot(projected(i), {value.zeroth, value.first});
            }
            const Moments alpha = moments_on_face(formulas.alpha(face), boundary, face, quadrature);
            const std::span<double> block = robin.block[face];
            for (std::size_t entry = 0; entry < block.size(); ++entry) {
                block[entry] = dot(projected(entry / m), alpha * projected(entry % m));
            }
            if (!block.empty()) {
                const auto point_of = [&](std::size_t i) {
                    return topology.position[VertexId(dofs.boundary_to_dofs[face][i].value)];
                };
                load.face_total[face] += stiff.pin_points(face, formulas, m, point_of, block, terms[face]);
            }
        };
        for_each_block(boundary.ids(), [&](IdRange<BoundaryFaceId> faces) {
            FaceQuadrature quadrature(topology, boundary, quadrature_degree);
            for (const BoundaryFaceId face : faces) {
                if (condition_on(face).type != BoundaryType::dirichlet && boundary.area[face] > 0) {
                    integrate(face, quadrature);
                }
            }
        });
        formulas.report();
        load.values = sum_over_boundary(dofs, terms);
        load.face_terms = std::move(terms);
    }
};

} // namespace

POLYVEM_STAGE("neumann", "reference", ReferenceNeumann, "The data times the projected basis functions of each face");

} // namespace polyvem

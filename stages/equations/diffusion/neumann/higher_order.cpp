#include "framework/pipeline/stage.hpp"
#include "stages/components/orders.hpp"
#include "stages/components/problem.hpp"
#include "stages/components/projections.hpp"
#include "stages/components/surfaces.hpp"
#include "stages/components/system.hpp"
#include "stages/equations/diffusion/neumann/stiff_faces.hpp"
#include "stages/numerics/higher_order/blocks.hpp"
#include "stages/numerics/higher_order/face_points.hpp"
#include "stages/numerics/higher_order/quadrature_by_order.hpp"
#include "stages/numerics/higher_order/unknowns.hpp"
#include "stages/numerics/scatter.hpp"
#include "stages/numerics/traces/traces.hpp"

namespace polyvem {
namespace {

/// Integrates formulas against the L2 projections of a boundary face's basis functions. It is scratch for one thread.
class FaceIntegrator {
public:
    FaceIntegrator(const Topology& topology, const Boundary& boundary, const FaceBases& bases, int quadrature_degree)
        : topology_(topology), boundary_(boundary), points_(topology, bases, quadrature_degree) {}

    /// Fills `terms` and returns the integral of the formula.
    double against_each(const traces::FaceFormula& formula, BoundaryFaceId face, MatrixView l2,
                        std::span<double> terms) {
        const MatrixView moments = integrate(formula, face, 1, l2.rows);
        const MatrixRef sum = image_.zeros(1, l2.columns);
        add_product(sum, as_is(moments), l2);
        std::copy(sum[0].begin(), sum[0].end(), terms.begin());
        return moments(0, 0);
    }

    void against_pairs(const traces::FaceFormula& formula, BoundaryFaceId face, MatrixView l2,
                       std::span<double> block) {
        const MatrixRef image = image_.zeros(l2.rows, l2.columns);
        add_product(image, as_is(integrate(formula, face, l2.rows, l2.rows)), l2);
        const MatrixRef pairs = moments_.zeros(l2.columns, l2.columns);
        add_product(pairs, transposed(l2), image);
        for (std::size_t i = 0; i < pairs.rows; ++i) {
            for (std::size_t j = 0; j <= i; ++j) {
                block[i * pairs.rows + j] = block[j * pairs.rows + i] = pairs(i, j);
            }
        }
    }

private:
    /// Entry (i, j) is the integral of the formula times q_i q_j, where q_0 is 1.
    MatrixView integrate(const traces::FaceFormula& formula, BoundaryFaceId face, std::size_t rows,
                         std::size_t columns) {
        const MatrixRef moments = moments_.zeros(rows, columns);
        const auto add = [&](const Vec3& point, double share, std::span<const double> q) {
            const double term = share * boundary_.area[face] * formula(point);
            for (std::size_t i = 0; i < rows; ++i) {
                for (std::size_t j = 0; j < columns; ++j) {
                    moments(i, j) += term * q[i] * q[j];
                }
            }
        };
        if (!formula.is_zero()) {
            points_.for_each(spaces::side_at(topology_, boundary_.inner_sides, face).face, columns, add);
        }
        return moments;
    }

    const Topology& topology_;
    const Boundary& boundary_;
    FacePoints points_;
    MatrixScratch moments_;
    MatrixScratch image_;
};

struct HigherOrderNeumann : QuadratureByOrder<0> {
    static constexpr OnlyFor only_for = higher_orders;

    void operator()(const equations::ProblemWithoutSource& given, const Topology& topology, const Boundary& boundary,
                    const Unknowns& unknowns, const FaceBases& bases, const FaceProjections& projections,
                    const StiffFaces& stiff, NeumannLoad& load, RobinBlocks& robin) const {
        const Problem& problem = given.problem;
        const Dofs& dofs = unknowns.dofs;
        const Rows<BoundaryFaceId>& rows = dofs.boundary_to_dofs.rows;
        const Rows block_rows(boundary.ids(), [&](BoundaryFaceId face) {
            const bool is_robin = problem.conditions[boundary.condition[face]].type == BoundaryType::robin;
            return is_robin ? rows.size_of(face) * rows.size_of(face) : 0;
        });
        robin.block = {block_rows, Array<double>(block_rows.total(), 0.0)};
        load.face_total = Column<BoundaryFaceId, double>(boundary.ids().size(), 0.0);
        Ragged<BoundaryFaceId, double> terms(rows, Array<double>(rows.total(), 0.0));

        const int degree = degree_at(bases.degree);
        warn_of_low_degree("neumann", degree, 2 * bases.degree - 1, bases.degree);
        traces::ConditionFormulas formulas(problem.conditions, topology, boundary, given.field_values);
        const auto make = [&] { return FaceIntegrator(topology, boundary, bases, degree); };
        for_each_with(boundary.ids(), make, [&](FaceIntegrator& integrator, BoundaryFaceId face) {
            const BoundaryCondition& condition = problem.conditions[boundary.condition[face]];
            if (condition.type == BoundaryType::dirichlet || boundary.area[face] == 0) {
                return;
            }
            const MatrixView l2 = as_matrix(projections.l2[spaces::side_at(topology, boundary.inner_sides, face).face],
                                            rows.size_of(face));
            load.face_total[face] = integrator.against_each(formulas.value(face), face, l2, terms[face]);
            if (condition.type == BoundaryType::robin) {
                integrator.against_pairs(formulas.alpha(face), face, l2, robin.block[face]);
                const auto point_of = [&](std::size_t i) {
                    return unknowns.offset_of(dofs.boundary_to_dofs[face][i], {});
                };
                const std::size_t points = rows.size_of(face) - unknowns.layout.per_entity[DofLayout::face];
                load.face_total[face] +=
                    stiff.pin_points(face, formulas, points, point_of, robin.block[face], terms[face]);
            }
        });
        formulas.report();
        load.values = sum_over_boundary(dofs, terms);
        load.face_terms = std::move(terms);
    }
};

} // namespace

POLYVEM_STAGE("neumann", "reference", HigherOrderNeumann, "The data times the L2 projections on each face");

} // namespace polyvem

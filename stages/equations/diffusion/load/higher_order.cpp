#include "framework/pipeline/stage.hpp"
#include "stages/components/conditions.hpp"
#include "stages/components/orders.hpp"
#include "stages/components/problem.hpp"
#include "stages/components/projections.hpp"
#include "stages/components/system.hpp"
#include "stages/equations/diffusion/load/narrow_sources.hpp"
#include "stages/numerics/fields/formulas.hpp"
#include "stages/numerics/higher_order/blocks.hpp"
#include "stages/numerics/higher_order/cell_points.hpp"
#include "stages/numerics/higher_order/formula_moments.hpp"
#include "stages/numerics/higher_order/quadrature_by_order.hpp"
#include "stages/numerics/scatter.hpp"

namespace polyvem {
namespace {

/// For each cell, the integrals of the source times its orthonormal polynomials.
using SourceMoments = Ragged<CellId, double>;

struct PointByPoint {
    static void integrate(const fields::Formulas& source, FunctionRef<bool(CellId)> takes,
                          const CellQuadrature& quadrature, const CellRule& rule, const CellBases& bases,
                          SourceMoments& moments) {
        const auto in_cell = [&](CellId cell) {
            if (!takes(cell)) {
                return;
            }
            const fields::Local local = source.on(cell);
            const auto add = [&](const Vec3& point, double weight, std::span<const double> q) {
                const double f = local(point);
                for (std::size_t j = 0; j < q.size(); ++j) {
                    moments[cell][j] += weight * f * q[j];
                }
            };
            for_each_point_with_basis(quadrature, rule, bases, cell, add);
        };
        for_each(moments.ids(), in_cell, small_block);
    }
};

struct InBatches {
    static void integrate(const fields::Formulas& source, FunctionRef<bool(CellId)> takes,
                          const CellQuadrature& quadrature, const CellRule& rule, const CellBases& bases,
                          SourceMoments& moments) {
        FormulaMoments(quadrature, bases, rule, source, bases.degree)
            .integrate(takes, [&](CellId cell, MatrixRef of_monomials) {
                std::copy(of_monomials[0].begin(), of_monomials[0].end(), moments[cell].begin());
                solve_lower(LocalBasis(bases, cell).factor(), moments[cell]);
            });
    }
};

/// The source against the L2 projection of each basis function onto degree k.
template <class Integrator>
struct HigherOrderLoad : QuadratureByOrder<0> {
    static constexpr OnlyFor only_for = higher_orders;

    void operator()(const Problem& problem, const fields::Values* field_values, const Regions& regions,
                    const CellQuadrature& quadrature, const Dofs& dofs, const CellBases& bases,
                    const CellProjections& projections, Load& load) const {
        const CellRule rule(degree_at(bases.degree));
        warn_of_low_degree("load", degree_at(bases.degree), 2 * bases.degree - 1, bases.degree);
        const Rows rows(dofs.cells(), [&](CellId) { return monomial_count(bases.degree); });
        SourceMoments moments(rows, Array<double>(rows.total(), 0.0));

        for (std::size_t material = 0; material < problem.materials.size(); ++material) {
            const fields::Formulas source({problem.materials[material].source}, field_values, quadrature.topology);
            const auto is_made_of = [&](CellId cell) { return regions.material[cell] == material; };
            if (source.are_constant_in_cells()) {
                for_each(dofs.cells(), [&](CellId cell) {
                    moments[cell][0] +=
                        is_made_of(cell) ? source.constant_in(cell) * quadrature.geometry.volume[cell] : 0;
                });
            } else {
                Integrator::integrate(source, is_made_of, quadrature, rule, bases, moments);
            }
        }

        warn_of_narrow_sources(problem, field_values, regions, quadrature,
                               [&](CellId cell) { return moments[cell][0]; });

        PerThread<std::array<MatrixScratch, 2>> scratch;
        load.values = sum_over_cells(dofs, [&](CellId cell, std::span<double> integrals) {
            auto& [projector_room, sum_room] = scratch.local();
            const MatrixRef l2 = projector_room.copy_of(as_matrix(projections.elliptic[cell], integrals.size()));
            LocalBasis(bases, cell).make_l2_projector(l2);
            const MatrixRef sum = sum_room.zeros(1, integrals.size());
            add_product(sum, as_row(moments[cell]), l2);
            std::copy(sum[0].begin(), sum[0].end(), integrals.begin());
        });
    }
};

} // namespace

POLYVEM_STAGE("load", "reference", HigherOrderLoad<PointByPoint>, "The source times each polynomial, point by point");
POLYVEM_STAGE("load", "tuned", HigherOrderLoad<InBatches>, "Moments of the source, with SIMD over batches of points");

} // namespace polyvem

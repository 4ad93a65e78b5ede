#include "framework/pipeline/stage.hpp"
#include "stages/components/conditions.hpp"
#include "stages/components/orders.hpp"
#include "stages/components/problem.hpp"
#include "stages/components/projectors.hpp"
#include "stages/components/system.hpp"
#include "stages/equations/diffusion/load/narrow_sources.hpp"
#include "stages/numerics/cell_quadrature.hpp"
#include "stages/numerics/fields/formulas.hpp"
#include "stages/numerics/quadrature_option.hpp"
#include "stages/numerics/scatter.hpp"

namespace polyvem {
namespace {

struct ReferenceLoad : QuadratureOption<3> {
    static constexpr OnlyFor only_for = first_order;

    void operator()(const Problem& problem, const fields::Values* field_values, const Regions& regions,
                    const CellQuadrature& quadrature, const Dofs& dofs, const CellProjector& projector,
                    Load& load) const {
        const CellRule rule(quadrature_degree);
        Column<CellId, double> total(dofs.cells().size(), 0.0);
        std::vector<fields::Formulas> sources;
        sources.reserve(problem.materials.size());
        for (const Material& material : problem.materials) {
            sources.emplace_back(std::vector{material.source}, field_values, quadrature.topology);
        }
        load.values = sum_over_cells(dofs, [&](CellId cell, std::span<double> integrals) {
            const fields::Local source = sources[regions.material[cell]].on(cell);
            const double share = 1.0 / static_cast<double>(integrals.size());
            std::fill(integrals.begin(), integrals.end(), 0.0);
            quadrature.for_each_point(cell, rule, [&](const Vec3& point, double weight) {
                const double f = source(point);
                total[cell] += weight * f;
                const Vec3 offset = point - projector.vertex_mean[cell];
                for (std::size_t i = 0; i < integrals.size(); ++i) {
                    integrals[i] += weight * f * (share + dot(projector.gradient.at(cell, i), offset));
                }
            });
        });
        warn_of_narrow_sources(problem, field_values, regions, quadrature, [&](CellId cell) { return total[cell]; });
    }
};

} // namespace

POLYVEM_STAGE("load", "reference", ReferenceLoad, "The source times each projected basis function, point by point");

} // namespace polyvem

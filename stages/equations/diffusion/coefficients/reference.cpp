#include "framework/pipeline/stage.hpp"
#include "stages/components/orders.hpp"
#include "stages/equations/diffusion/coefficients/integration.hpp"
#include "stages/numerics/diffusion.hpp"

namespace polyvem {
namespace {

struct ReferenceCoefficients : CoefficientOptions {
    static constexpr OnlyFor only_for = first_order;

    void operator()(const equations::ProblemWithoutSource& given, const Regions& regions,
                    const CellQuadrature& quadrature, CellCoefficients& coefficients) const {
        const Problem& problem = given.problem;
        const CellGeometry& geometry = quadrature.geometry;
        const CellRule rule(quadrature_degree);
        coefficients = zero_coefficients(problem, geometry.ids().size());

        for_each(geometry.ids(), [&](CellId cell) {
            const Material& material = problem.materials[regions.material[cell]];
            if (const std::optional<SymmetricTensor> tensor = constant_tensor(material.diffusion)) {
                add_diffusion(coefficients, cell, *tensor);
            } else {
                quadrature.for_each_point(cell, rule, [&](const Vec3& point, double weight) {
                    add_diffusion(coefficients, cell,
                                  weight / geometry.volume[cell] * checked_tensor(material.diffusion, point));
                });
            }

            if (coefficients.reaction.empty()) {
                return;
            }
            if (const std::optional<double> reaction = material.reaction.constant_value()) {
                coefficients.reaction[cell] = constant_reaction(*reaction, geometry, cell);
            } else {
                quadrature.for_each_point(cell, rule, [&](const Vec3& point, double weight) {
                    add_point(coefficients.reaction[cell], point - geometry.centroid[cell],
                              weight * material.reaction(point));
                });
            }
        });
    }
};

} // namespace

POLYVEM_STAGE("coefficients", "reference", ReferenceCoefficients, "One point at a time");

} // namespace polyvem

#include "framework/pipeline/stage.hpp"
#include "stages/components/orders.hpp"
#include "stages/equations/diffusion/coefficients/integration.hpp"

namespace polyvem {
namespace {

struct ReferenceCoefficients : CoefficientOptions {
    static constexpr OnlyFor only_for = first_order;

    void operator()(const equations::ProblemWithoutSource& given, const Regions& regions,
                    const CellQuadrature& quadrature, CellCoefficients& coefficients) const {
        const std::vector<MeshMaterial> materials = materials_on(quadrature.topology, given);
        const CellGeometry& geometry = quadrature.geometry;
        const CellRule rule(quadrature_degree);
        coefficients = zero_coefficients(materials, geometry.ids().size());

        for_each(geometry.ids(), [&](CellId cell) {
            const MeshMaterial& material = materials[regions.material[cell]];
            if (!material.diffusion_varies()) {
                add_diffusion(coefficients, cell, material.tensor_in(cell));
            } else {
                const fields::Local diffusion = material.diffusion().on(cell);
                quadrature.for_each_point(cell, rule, [&](const Vec3& point, double weight) {
                    add_diffusion(coefficients, cell,
                                  weight / geometry.volume[cell] * material.tensor_at(diffusion, cell, point));
                });
            }

            if (coefficients.reaction.empty()) {
                return;
            }
            if (!material.reaction_varies()) {
                coefficients.reaction[cell] = constant_reaction(material.reaction().constant_in(cell), geometry, cell);
            } else {
                const fields::Local reaction = material.reaction().on(cell);
                quadrature.for_each_point(cell, rule, [&](const Vec3& point, double weight) {
                    add_point(coefficients.reaction[cell], point - geometry.centroid[cell], weight * reaction(point));
                });
            }
        });
    }
};

} // namespace

POLYVEM_STAGE("coefficients", "reference", ReferenceCoefficients, "One point at a time");

} // namespace polyvem

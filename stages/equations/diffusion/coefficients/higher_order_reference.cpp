#include "framework/pipeline/stage.hpp"
#include "stages/equations/diffusion/coefficients/forms.hpp"
#include "stages/numerics/higher_order/blocks.hpp"
#include "stages/numerics/higher_order/cell_points.hpp"

namespace polyvem {
namespace {

struct ReferenceForms : QuadratureByOrder<0> {
    static constexpr OnlyFor only_for = higher_orders;

    void operator()(const equations::ProblemWithoutSource& given, const Regions& regions,
                    const CellQuadrature& quadrature, const CellBases& bases, CellCoefficients& coefficients,
                    CellForms& forms) const {
        const std::vector<MeshMaterial> materials = materials_on(quadrature.topology, given);
        const FormBuilder builder(materials, regions, quadrature.geometry, bases, forms);
        const CellRule rule(builder.quadrature_degree(degree_at(bases.degree)));
        const auto integrate = [&](CellId cell) {
            const MeshMaterial& material = materials[regions.material[cell]];
            const fields::Local diffusion = material.diffusion().on(cell);
            const fields::Local reaction_at = material.reaction().on(cell);
            const auto add_diffusion_at = [&](const Vec3& point, double weight, std::span<const double> q) {
                const SymmetricTensor tensor = material.tensor_at(diffusion, cell, point);
                for (std::size_t i = 0; i < builder.block_size(); ++i) {
                    for (std::size_t j = 0; j < builder.block_size(); ++j) {
                        builder.add_to_blocks(cell, i, j, weight * q[i] * q[j], tensor);
                    }
                }
            };
            const auto add_reaction_at = [&](const Vec3& point, double weight, std::span<const double> q) {
                const MatrixRef form = builder.reaction(cell);
                const double reaction = reaction_at(point);
                for (std::size_t i = 0; i < q.size(); ++i) {
                    for (std::size_t j = 0; j < q.size(); ++j) {
                        form(i, j) += weight * reaction * q[i] * q[j];
                    }
                }
            };
            if (material.diffusion_varies()) {
                for_each_point_with_basis(quadrature, rule, bases, cell, add_diffusion_at);
            }
            if (material.reaction_varies()) {
                for_each_point_with_basis(quadrature, rule, bases, cell, add_reaction_at);
            }
        };
        for_each(quadrature.geometry.ids(), integrate, small_block);
        coefficients = builder.means();
    }
};

} // namespace

POLYVEM_STAGE("coefficients", "reference", ReferenceForms, "Against products of polynomials, one point at a time");

} // namespace polyvem

#include "framework/pipeline/stage.hpp"
#include "stages/equations/diffusion/coefficients/forms.hpp"
#include "stages/numerics/diffusion.hpp"
#include "stages/numerics/higher_order/blocks.hpp"
#include "stages/numerics/higher_order/cell_points.hpp"

namespace polyvem {
namespace {

struct ReferenceForms : QuadratureByOrder<0> {
    static constexpr OnlyFor only_for = higher_orders;

    void operator()(const equations::ProblemWithoutSource& given, const Regions& regions,
                    const CellQuadrature& quadrature, const CellBases& bases, CellCoefficients& coefficients,
                    CellForms& forms) const {
        const Problem& problem = given.problem;
        const FormBuilder builder(problem, regions, quadrature.geometry, bases, forms);
        const CellRule rule(builder.quadrature_degree(degree_at(bases.degree)));
        const auto integrate = [&](CellId cell) {
            const Material& material = problem.materials[regions.material[cell]];
            const auto add_diffusion_at = [&](const Vec3& point, double weight, std::span<const double> q) {
                const SymmetricTensor tensor = checked_tensor(material.diffusion, point);
                for (std::size_t i = 0; i < builder.block_size(); ++i) {
                    for (std::size_t j = 0; j < builder.block_size(); ++j) {
                        builder.add_to_blocks(cell, i, j, weight * q[i] * q[j], tensor);
                    }
                }
            };
            const auto add_reaction_at = [&](const Vec3& point, double weight, std::span<const double> q) {
                const MatrixRef form = builder.reaction(cell);
                const double reaction = material.reaction(point);
                for (std::size_t i = 0; i < q.size(); ++i) {
                    for (std::size_t j = 0; j < q.size(); ++j) {
                        form(i, j) += weight * reaction * q[i] * q[j];
                    }
                }
            };
            if (builder.diffusion_varies(regions.material[cell])) {
                for_each_point_with_basis(quadrature, rule, bases, cell, add_diffusion_at);
            }
            if (builder.reaction_varies(regions.material[cell])) {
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

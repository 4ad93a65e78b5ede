#include "framework/parallel/per_thread.hpp"
#include "framework/pipeline/stage.hpp"
#include "stages/equations/diffusion/coefficients/forms.hpp"
#include "stages/numerics/higher_order/formula_moments.hpp"

namespace polyvem {
namespace {

/// Turns a coefficient's integrals against monomials into those against q_i q_j. It is scratch for one thread.
class FormFromMoments {
public:
    explicit FormFromMoments(int degree) : monomials_(3, degree) {}

    MatrixView operator()(const LocalBasis& basis, std::span<const double> moments) {
        const MatrixRef products = products_.zeros(monomials_.size(), monomials_.size());
        for (std::size_t i = 0; i < products.rows; ++i) {
            for (std::size_t j = 0; j <= i; ++j) {
                products(i, j) = products(j, i) = moments[monomials_.product(i, j)];
            }
        }
        solve_lower(basis.factor(), products);
        const MatrixRef form = form_.transpose_of(products);
        solve_lower(basis.factor(), form);
        return form;
    }

private:
    MonomialSet monomials_;
    MatrixScratch products_;
    MatrixScratch form_;
};

void check_diffusion(const MeshMaterial& material, const PointBatch& batch) {
    const bool is_tensor = material.diffusion().formulas().size() > 1;
    batch.for_each_run([&](CellId cell, std::size_t first, std::size_t last) {
        for (std::size_t row = 0; row < batch.stride() * batch.rule().size(); row += batch.stride()) {
            for (std::size_t index = row + first; index < row + last; ++index) {
                if (is_tensor || batch.values(0)[index] <= 0) {
                    material.tensor_at(batch, cell, index);
                }
            }
        }
    });
}

/// Puts what one of `Diffusion::entries` gave into the blocks that it stands for.
void place_block(MatrixView block, std::size_t entry, std::size_t entries, MatrixRef form) {
    for (std::size_t a = 0; a < 3; ++a) {
        for (std::size_t b = 0; b < 3; ++b) {
            const bool belongs = entries == 9 ? entry == 3 * a + b : a == b && (entries == 1 || entry == a);
            for (std::size_t i = 0; i < block.rows && belongs; ++i) {
                std::copy(block[i].begin(), block[i].end(), &form(a * block.rows + i, b * block.rows));
            }
        }
    }
}

struct TunedForms : QuadratureByOrder<0> {
    static constexpr OnlyFor only_for = higher_orders;

    void operator()(const equations::ProblemWithoutSource& given, const Regions& regions,
                    const CellQuadrature& quadrature, const CellBases& bases, CellCoefficients& coefficients,
                    CellForms& forms) const {
        const std::vector<MeshMaterial> materials = materials_on(quadrature.topology, given);
        const FormBuilder builder(materials, regions, quadrature.geometry, bases, forms);
        const int k = bases.degree;
        const CellRule rule(builder.quadrature_degree(degree_at(k)));
        PerThread<FormFromMoments> on_gradients([&] { return FormFromMoments(k - 1); });
        PerThread<FormFromMoments> on_values([&] { return FormFromMoments(k); });

        const auto store_diffusion = [&](CellId cell, MatrixRef moments) {
            for (std::size_t entry = 0; entry < moments.rows; ++entry) {
                place_block(on_gradients.local()({bases, cell}, moments[entry]), entry, moments.rows,
                            builder.diffusion(cell));
            }
        };
        const auto store_reaction = [&](CellId cell, MatrixRef moments) {
            copy_rows(on_values.local()({bases, cell}, moments[0]), builder.reaction(cell));
        };
        for (std::size_t index = 0; index < materials.size(); ++index) {
            const MeshMaterial& material = materials[index];
            const auto is_made_of = [&](CellId cell) { return regions.material[cell] == index; };
            if (material.diffusion_varies()) {
                const auto check = [&](const PointBatch& batch) { check_diffusion(material, batch); };
                FormulaMoments(quadrature, bases, rule, material.diffusion(), 2 * k - 2)
                    .integrate(is_made_of, store_diffusion, check);
            }
            if (material.reaction_varies()) {
                FormulaMoments(quadrature, bases, rule, material.reaction(), 2 * k)
                    .integrate(is_made_of, store_reaction);
            }
        }
        coefficients = builder.means();
    }
};

} // namespace

POLYVEM_STAGE("coefficients", "tuned", TunedForms, "Moments against monomials, with SIMD over batches of points");

} // namespace polyvem

#include "framework/pipeline/stage.hpp"
#include "stages/components/orders.hpp"
#include "stages/equations/diffusion/coefficients/integration.hpp"
#include "stages/numerics/point_batch.hpp"

namespace polyvem {
namespace {

/// Fills in the coefficients of the cells of one material.
class MaterialIntegrator {
public:
    MaterialIntegrator(const MeshMaterial& material, const CellGeometry& geometry, CellCoefficients& coefficients)
        : material_(material),
          geometry_(geometry),
          coefficients_(coefficients),
          varying_diffusion_(material.diffusion().formulas()),
          varying_reaction_(material.reaction().formulas()) {}

    bool varies() const { return material_.diffusion_varies() || material_.reaction_varies(); }

    void add_constants(CellId cell) const {
        if (!material_.diffusion_varies()) {
            add_diffusion(coefficients_, cell, material_.tensor_in(cell));
        }
        if (!material_.reaction_varies() && !coefficients_.reaction.empty()) {
            coefficients_.reaction[cell] = constant_reaction(material_.reaction().constant_in(cell), geometry_, cell);
        }
    }

    void add_varying(PointBatch& batch) const {
        if (material_.diffusion_varies()) {
            add_varying_diffusion(batch);
        }
        if (material_.reaction_varies()) {
            add_varying_reaction(batch);
        }
    }

private:
    /// Calls `visit(index, weight)` for the points of a run.
    template <class Visit>
    static void for_each_point(const PointBatch& batch, std::size_t first, std::size_t last, const Visit& visit) {
        for (std::size_t q = 0; q < batch.rule().size(); ++q) {
            for (std::size_t t = first; t < last; ++t) {
                visit(q * batch.stride() + t, batch.rule()[q].weight * batch.volume()[t]);
            }
        }
    }

    void add_varying_diffusion(PointBatch& batch) const {
        const std::size_t count = material_.diffusion().formulas().size();
        batch.evaluate(varying_diffusion_, material_.diffusion());
        batch.for_each_run([&](CellId cell, std::size_t first, std::size_t last) {
            double isotropic = 0;
            SymmetricTensor integral{};
            for_each_point(batch, first, last, [&](std::size_t index, double weight) {
                if (count == 1 && batch.values(0)[index] > 0) {
                    isotropic += weight * batch.values(0)[index];
                    return;
                }
                integral += weight * material_.tensor_at(batch, cell, index);
            });
            integral += SymmetricTensor::isotropic(isotropic);
            add_diffusion(coefficients_, cell, 1 / geometry_.volume[cell] * integral);
        });
    }

    void add_varying_reaction(PointBatch& batch) const {
        batch.evaluate(varying_reaction_, material_.reaction());
        batch.for_each_run([&](CellId cell, std::size_t first, std::size_t last) {
            const Vec3 centroid = geometry_.centroid[cell];
            Moments moments = coefficients_.reaction[cell];
            for_each_point(batch, first, last, [&](std::size_t index, double weight) {
                add_point(moments, batch.point(index) - centroid, weight * batch.values(0)[index]);
            });
            coefficients_.reaction[cell] = moments;
        });
    }

    const MeshMaterial& material_;
    const CellGeometry& geometry_;
    CellCoefficients& coefficients_;
    FormulaBatch varying_diffusion_;
    FormulaBatch varying_reaction_;
};

struct TunedCoefficients : CoefficientOptions {
    static constexpr OnlyFor only_for = first_order;

    void operator()(const equations::ProblemWithoutSource& given, const Regions& regions,
                    const CellQuadrature& quadrature, CellCoefficients& coefficients) const {
        const std::vector<MeshMaterial> materials = materials_on(quadrature.topology, given);
        const IdRange<CellId> cells = quadrature.geometry.ids();
        const CellRule rule(quadrature_degree);
        coefficients = zero_coefficients(materials, cells.size());

        std::vector<MaterialIntegrator> integrators;
        integrators.reserve(materials.size());
        for (const MeshMaterial& material : materials) {
            integrators.emplace_back(material, quadrature.geometry, coefficients);
        }
        for_each(cells, [&](CellId cell) { integrators[regions.material[cell]].add_constants(cell); });
        for (std::size_t material = 0; material < integrators.size(); ++material) {
            if (!integrators[material].varies()) {
                continue;
            }
            for_each_block(cells, [&](IdRange<CellId> block) {
                PointBatch batch(quadrature, rule);
                batch.stream(
                    block, [&](CellId cell) { return regions.material[cell] == material; },
                    [&] { integrators[material].add_varying(batch); });
            });
        }
    }
};

} // namespace

POLYVEM_STAGE("coefficients", "tuned", TunedCoefficients, "Formulas evaluated with SIMD over batches of points");

} // namespace polyvem

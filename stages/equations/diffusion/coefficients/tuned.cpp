#include "framework/pipeline/stage.hpp"
#include "stages/components/orders.hpp"
#include "stages/equations/diffusion/coefficients/integration.hpp"
#include "stages/numerics/diffusion.hpp"
#include "stages/numerics/point_batch.hpp"

namespace polyvem {
namespace {

/// Fills in the coefficients of the cells of one material.
class MaterialIntegrator {
public:
    MaterialIntegrator(const Material& material, const CellGeometry& geometry, CellCoefficients& coefficients)
        : diffusion_(material.diffusion),
          geometry_(geometry),
          coefficients_(coefficients),
          tensor_(constant_tensor(material.diffusion)),
          reaction_(material.reaction.constant_value()),
          varying_diffusion_(material.diffusion.entries),
          varying_reaction_({material.reaction}) {}

    bool varies() const { return !tensor_ || !reaction_; }

    void add_constants(CellId cell) const {
        if (tensor_) {
            add_diffusion(coefficients_, cell, *tensor_);
        }
        if (reaction_ && !coefficients_.reaction.empty()) {
            coefficients_.reaction[cell] = constant_reaction(*reaction_, geometry_, cell);
        }
    }

    void add_varying(PointBatch& batch) const {
        if (!tensor_) {
            add_varying_diffusion(batch);
        }
        if (!reaction_) {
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
        const std::size_t count = diffusion_.entries.size();
        batch.evaluate(varying_diffusion_, count);
        batch.for_each_run([&](CellId cell, std::size_t first, std::size_t last) {
            double isotropic = 0;
            SymmetricTensor integral{};
            for_each_point(batch, first, last, [&](std::size_t index, double weight) {
                if (count == 1 && batch.values(0)[index] > 0) {
                    isotropic += weight * batch.values(0)[index];
                    return;
                }
                std::array<double, 9> values{};
                for (std::size_t entry = 0; entry < count; ++entry) {
                    values[entry] = batch.values(entry)[index];
                }
                integral += weight * checked_tensor(diffusion_, std::span(values).first(count), batch.point(index));
            });
            integral += SymmetricTensor::isotropic(isotropic);
            add_diffusion(coefficients_, cell, 1 / geometry_.volume[cell] * integral);
        });
    }

    void add_varying_reaction(PointBatch& batch) const {
        batch.evaluate(varying_reaction_, 1);
        batch.for_each_run([&](CellId cell, std::size_t first, std::size_t last) {
            const Vec3 centroid = geometry_.centroid[cell];
            Moments moments = coefficients_.reaction[cell];
            for_each_point(batch, first, last, [&](std::size_t index, double weight) {
                add_point(moments, batch.point(index) - centroid, weight * batch.values(0)[index]);
            });
            coefficients_.reaction[cell] = moments;
        });
    }

    const Diffusion& diffusion_;
    const CellGeometry& geometry_;
    CellCoefficients& coefficients_;
    std::optional<SymmetricTensor> tensor_;
    std::optional<double> reaction_;
    FormulaBatch varying_diffusion_;
    FormulaBatch varying_reaction_;
};

struct TunedCoefficients : CoefficientOptions {
    static constexpr OnlyFor only_for = first_order;

    void operator()(const equations::ProblemWithoutSource& given, const Regions& regions,
                    const CellQuadrature& quadrature, CellCoefficients& coefficients) const {
        const Problem& problem = given.problem;
        const IdRange<CellId> cells = quadrature.geometry.ids();
        const CellRule rule(quadrature_degree);
        coefficients = zero_coefficients(problem, cells.size());

        std::vector<MaterialIntegrator> integrators;
        integrators.reserve(problem.materials.size());
        for (const Material& material : problem.materials) {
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

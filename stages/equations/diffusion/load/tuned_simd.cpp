#include "framework/pipeline/stage.hpp"
#include "stages/components/conditions.hpp"
#include "stages/components/orders.hpp"
#include "stages/components/problem.hpp"
#include "stages/components/projectors.hpp"
#include "stages/components/system.hpp"
#include "stages/equations/diffusion/load/narrow_sources.hpp"
#include "stages/numerics/fields/formulas.hpp"
#include "stages/numerics/linear_form.hpp"
#include "stages/numerics/point_batch.hpp"
#include "stages/numerics/quadrature_option.hpp"
#include "stages/numerics/scatter.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/equations/diffusion/load/tuned_simd.cpp"
#include <hwy/foreach_target.h>

#include "stages/numerics/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace polyvem::HWY_NAMESPACE {

/// Adds to each cell the integrals of f and of f (x - origin).
void add_source_moments(const PointBatch& batch, const VectorColumn<CellId>& origin, Column<CellId, Linear>& moments) {
    // Each tetrahedron's moments are taken about its first point, which keeps digits far from (0, 0, 0).
    std::array<PointBatch::Lanes, 4> sums;
    const double* x = batch.coordinate(0);
    const double* y = batch.coordinate(1);
    const double* z = batch.coordinate(2);
    const double* source = batch.values(0);
    for (std::size_t t = 0; t < batch.stride(); t += lanes) {
        const Pack3 anchor = load(x, y, z, t);
        Pack total = splat(0);
        Pack3 moment = splat(Vec3{});
        std::size_t index = t;
        for (const QuadraturePoint<4>& point : batch.rule()) {
            const Pack term = splat(point.weight) * load(source + index);
            total = total + term;
            moment = mul_add(term, minus(load(x, y, z, index), anchor), moment);
            index += batch.stride();
        }
        const Pack volume = load(batch.volume() + t);
        store(volume * total, &sums[0][t]);
        store(volume * moment.x, &sums[1][t]);
        store(volume * moment.y, &sums[2][t]);
        store(volume * moment.z, &sums[3][t]);
    }
    batch.for_each_run([&](CellId cell, std::size_t first, std::size_t last) {
        const Vec3 centre = origin[cell];
        Linear sum = moments[cell];
        for (std::size_t t = first; t < last; ++t) {
            sum += {sums[0][t], Vec3{sums[1][t], sums[2][t], sums[3][t]} + sums[0][t] * (batch.point(t) - centre)};
        }
        moments[cell] = sum;
    });
}

} // namespace polyvem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace polyvem {
namespace {

HWY_EXPORT(add_source_moments);

/// Projected basis functions are linear, so four moments of the source give all of a cell's entries.
struct TunedLoad : QuadratureOption<3> {
    static constexpr OnlyFor only_for = first_order;

    void operator()(const Problem& problem, const fields::Values* field_values, const Regions& regions,
                    const CellQuadrature& quadrature, const Dofs& dofs, const CellProjector& projector,
                    Load& load) const {
        const CellRule rule(quadrature_degree);
        const CellGeometry& geometry = quadrature.geometry;
        Column<CellId, Linear> moments(dofs.cells().size(), Linear{});

        for (std::size_t material = 0; material < problem.materials.size(); ++material) {
            const fields::Formulas source({problem.materials[material].source}, field_values, quadrature.topology);
            const auto is_made_of = [&](CellId cell) { return regions.material[cell] == material; };
            if (source.are_constant_in_cells()) {
                for_each(dofs.cells(), [&](CellId cell) {
                    if (is_made_of(cell)) {
                        moments[cell] = source.constant_in(cell) * geometry.volume[cell] *
                                        Linear{1, geometry.centroid[cell] - projector.vertex_mean[cell]};
                    }
                });
                continue;
            }
            const FormulaBatch formulas(source.formulas());
            for_each_block(dofs.cells(), [&](IdRange<CellId> block) {
                PointBatch batch(quadrature, rule);
                batch.stream(block, is_made_of, [&] {
                    batch.evaluate(formulas, source);
                    HWY_DYNAMIC_DISPATCH(add_source_moments)(batch, projector.vertex_mean, moments);
                });
            });
        }

        warn_of_narrow_sources(problem, field_values, regions, quadrature,
                               [&](CellId cell) { return moments[cell].value; });

        load.values = sum_over_cells(dofs, [&](CellId cell, std::span<double> integrals) {
            const Linear moment = moments[cell];
            const double shared = moment.value / static_cast<double>(integrals.size());
            for (std::size_t i = 0; i < integrals.size(); ++i) {
                integrals[i] = shared + dot(moment.gradient, projector.gradient.at(cell, i));
            }
        });
    }
};

} // namespace

POLYVEM_STAGE("load", "tuned", TunedLoad, "Four moments of the source in each cell, with SIMD over batches of points");

} // namespace polyvem
#endif

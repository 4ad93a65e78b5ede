#include "framework/pipeline/stage.hpp"
#include "stages/components/orders.hpp"
#include "stages/numerics/cell_polynomial.hpp"
#include "stages/numerics/equations/error_totals.hpp"
#include "stages/numerics/equations/solution_size.hpp"
#include "stages/numerics/point_batch.hpp"
#include "stages/numerics/quadrature_option.hpp"

#include <numeric>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/equations/diffusion/error_norms/tuned_simd.cpp"
#include <hwy/foreach_target.h>

#include "stages/numerics/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace polyvem::HWY_NAMESPACE {

/// The batch holds u and its gradient.
void add_squared_errors(const PointBatch& batch, const CellGeometry& geometry, const CellSolution& projected,
                        Errors& errors) {
    const double* x = batch.coordinate(0);
    const double* y = batch.coordinate(1);
    const double* z = batch.coordinate(2);

    // For each tetrahedron, the cell's polynomial at its first point, and the gradient.
    std::array<PointBatch::Lanes, 4> linear{};
    batch.for_each_run([&](CellId cell, std::size_t first, std::size_t last) {
        const double value = projected.coefficients[cell].front();
        const Vec3 gradient = gradient_at_centroid(projected, geometry, cell);
        const Vec3 centroid = geometry.centroid[cell];
        for (std::size_t t = first; t < last; ++t) {
            linear[0][t] = value + dot(gradient, Vec3{x[t], y[t], z[t]} - centroid);
            linear[1][t] = gradient.x;
            linear[2][t] = gradient.y;
            linear[3][t] = gradient.z;
        }
    });

    PointBatch::Lanes l2;
    PointBatch::Lanes h1;
    for (std::size_t t = 0; t < batch.stride(); t += lanes) {
        const Pack3 anchor = load(x, y, z, t);
        const Pack3 gradient = load(linear[1].data(), linear[2].data(), linear[3].data(), t);
        Pack value_sum = splat(0);
        Pack gradient_sum = splat(0);
        std::size_t index = t;
        for (const QuadraturePoint<4>& point : batch.rule()) {
            const Pack error = load(batch.values(0) + index) -
                               dot_add(gradient, minus(load(x, y, z, index), anchor), load(&linear[0][t]));
            const Pack3 slope = minus(load(batch.values(1), batch.values(2), batch.values(3), index), gradient);
            value_sum = hn::MulAdd(splat(point.weight), error * error, value_sum);
            gradient_sum = hn::MulAdd(splat(point.weight), dot_add(slope, slope, splat(0)), gradient_sum);
            index += batch.stride();
        }
        store(load(batch.volume() + t) * value_sum, &l2[t]);
        store(load(batch.volume() + t) * gradient_sum, &h1[t]);
    }

    batch.for_each_run([&](CellId cell, std::size_t first, std::size_t last) {
        errors.cell_l2[cell] += std::accumulate(&l2[first], &l2[last], 0.0);
        errors.cell_h1[cell] += std::accumulate(&h1[first], &h1[last], 0.0);
    });
}

} // namespace polyvem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace polyvem {
namespace {

HWY_EXPORT(add_squared_errors);

struct TunedErrorNorms : QuadratureOption<5> {
    static constexpr OnlyFor only_for = first_order;

    void operator()(const Problem& problem, const CellQuadrature& quadrature, const Solution& solution,
                    const CellSolution& projected, Errors& errors, equations::SolutionSize& size) const {
        size = equations::size_of_solution(solution.values);
        const Formula& exact = exact_solution(problem);
        const std::array<Formula, 3>& gradient = problem.exact_gradient;
        const FormulaBatch formulas({exact, gradient[0], gradient[1], gradient[2]});
        const CellRule rule(quadrature_degree);
        errors = zero_errors(quadrature.geometry.ids().size());
        for_each_block(quadrature.geometry.ids(), [&](IdRange<CellId> block) {
            PointBatch batch(quadrature, rule);
            batch.stream(
                block, [](CellId) { return true; },
                [&] {
                    batch.evaluate(formulas, 4);
                    HWY_DYNAMIC_DISPATCH(add_squared_errors)(batch, quadrature.geometry, projected, errors);
                });
        });
        finish_errors(exact, quadrature.topology, solution, errors);
    }
};

} // namespace

POLYVEM_STAGE("error_norms", "tuned", TunedErrorNorms, "SIMD over batches of points, with u and its gradient at once");

} // namespace polyvem
#endif

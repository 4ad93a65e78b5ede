#include "framework/pipeline/stage.hpp"
#include "stages/components/orders.hpp"
#include "stages/numerics/equations/error_totals.hpp"
#include "stages/numerics/equations/solution_size.hpp"
#include "stages/numerics/higher_order/blocks.hpp"
#include "stages/numerics/higher_order/monomial_set.hpp"
#include "stages/numerics/higher_order/quadrature_by_order.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stages/equations/diffusion/error_norms/higher_order_simd.cpp"
#include <hwy/foreach_target.h>

#include "stages/numerics/higher_order/frame_lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace polyvem::HWY_NAMESPACE {

/// A polynomial and its derivatives by the three coordinates.
struct PackedJet {
    Pack value;
    Pack3 slope;
};

/// Horner's scheme in the first coordinate, over one in the second, over one in the third. Row i of `coefficients`
/// holds those of monomial i, for each tetrahedron.
HWY_INLINE PackedJet horner(MatrixView coefficients, std::size_t t, int degree, const Pack (&local)[3]) {
    const Pack zero = splat(0);
    PackedJet in_x{zero, {zero, zero, zero}};
    for (int a = degree; a >= 0; --a) {
        PackedJet in_y{zero, {zero, zero, zero}};
        for (int b = degree - a; b >= 0; --b) {
            Pack value = zero;
            Pack slope = zero;
            for (int c = degree - a - b; c >= 0; --c) {
                slope = hn::MulAdd(local[2], slope, value);
                value = hn::MulAdd(local[2], value, load(&coefficients(monomial_index(a, b, c), t)));
            }
            in_y = {hn::MulAdd(local[1], in_y.value, value), mul_add(local[1], in_y.slope, {zero, in_y.value, slope})};
        }
        in_x = {hn::MulAdd(local[0], in_x.value, in_y.value),
                mul_add(local[0], in_x.slope, {in_x.value, in_y.slope.y, in_y.slope.z})};
    }
    return in_x;
}

/// The batch holds u and its gradient.
void add_polynomial_errors(const PointBatch& batch, const CellSolution& projected, MatrixScratch& scratch,
                           Errors& errors) {
    const FrameLanes frames(batch, projected.frame);
    const MatrixRef coefficients = scratch.zeros(monomial_count(projected.degree), batch.stride());
    batch.for_each_run([&](CellId cell, std::size_t begin, std::size_t end) {
        for (std::size_t i = 0; i < coefficients.rows; ++i) {
            std::fill_n(&coefficients(i, begin), end - begin, projected.in_frame[cell][i]);
        }
    });

    PointBatch::Lanes l2{};
    PointBatch::Lanes h1{};
    for (std::size_t t = 0; t < batch.stride(); t += lanes) {
        Pack value_sum = splat(0);
        Pack gradient_sum = splat(0);
        for (std::size_t q = 0; q < batch.rule().size(); ++q) {
            Pack local[3];
            frames.coordinates(q, t, local);
            const PackedJet u_h = horner(coefficients, t, projected.degree, local);
            const Pack3 gradient = mul_add(u_h.slope.x, frames.gradient(0, t),
                                           mul_add(u_h.slope.y, frames.gradient(1, t),
                                                   mul_add(u_h.slope.z, frames.gradient(2, t), splat(Vec3{}))));
            const std::size_t index = q * batch.stride() + t;
            const Pack error = load(batch.values(0) + index) - u_h.value;
            const Pack3 slope = minus(load(batch.values(1), batch.values(2), batch.values(3), index), gradient);
            const Pack weight = splat(batch.rule()[q].weight);
            value_sum = hn::MulAdd(weight, error * error, value_sum);
            gradient_sum = hn::MulAdd(weight, dot_add(slope, slope, splat(0)), gradient_sum);
        }
        store(load(batch.volume() + t) * value_sum, &l2[t]);
        store(load(batch.volume() + t) * gradient_sum, &h1[t]);
    }
    batch.for_each_run([&](CellId cell, std::size_t begin, std::size_t end) HWY_ATTR {
        errors.cell_l2[cell] += sum_of(l2.data(), begin, end);
        errors.cell_h1[cell] += sum_of(h1.data(), begin, end);
    });
}

} // namespace polyvem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace polyvem {
namespace {

HWY_EXPORT(add_polynomial_errors);

struct TunedPolynomialErrors : QuadratureByOrder<2> {
    static constexpr OnlyFor only_for = higher_orders;

    void operator()(const Problem& problem, const CellQuadrature& quadrature, const Solution& solution,
                    const CellSolution& projected, Errors& errors, equations::SolutionSize& size) const {
        size = equations::size_of_solution(solution.values);
        const Formula& exact = exact_solution(problem);
        const std::array<Formula, 3>& gradient = problem.exact_gradient;
        const FormulaBatch formulas({exact, gradient[0], gradient[1], gradient[2]});
        const CellRule rule(degree_at(projected.degree));
        warn_of_low_degree("error_norms", degree_at(projected.degree), 2 * projected.degree + 1, projected.degree);
        errors = zero_errors(quadrature.geometry.ids().size());
        const auto in_block = [&](IdRange<CellId> block) {
            PointBatch batch(quadrature, rule);
            MatrixScratch scratch;
            batch.stream(
                block, [](CellId) { return true; },
                [&] {
                    batch.evaluate(formulas, 4);
                    HWY_DYNAMIC_DISPATCH(add_polynomial_errors)(batch, projected, scratch, errors);
                });
        };
        for_each_block(quadrature.geometry.ids(), in_block, small_block);
        finish_errors(exact, quadrature.topology, solution, errors);
    }
};

} // namespace

POLYVEM_STAGE("error_norms", "tuned", TunedPolynomialErrors, "Horner's scheme with SIMD over batches of points");

} // namespace polyvem
#endif

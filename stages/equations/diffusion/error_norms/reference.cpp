#include "framework/pipeline/stage.hpp"
#include "stages/components/orders.hpp"
#include "stages/numerics/cell_polynomial.hpp"
#include "stages/numerics/cell_quadrature.hpp"
#include "stages/numerics/equations/error_totals.hpp"
#include "stages/numerics/equations/solution_size.hpp"
#include "stages/numerics/higher_order/quadrature_by_order.hpp"
#include "stages/numerics/quadrature_option.hpp"

namespace polyvem {
namespace {

Errors errors_point_by_point(const Problem& problem, const CellQuadrature& quadrature, int degree,
                             const Solution& solution, const CellSolution& projected) {
    const Formula& exact = exact_solution(problem);
    const auto exact_gradient = [&problem](const Vec3& point) {
        return Vec3{problem.exact_gradient[0](point), problem.exact_gradient[1](point),
                    problem.exact_gradient[2](point)};
    };
    const CellRule rule(degree);
    Errors errors = zero_errors(quadrature.geometry.ids().size());
    for_each(quadrature.geometry.ids(), [&](CellId cell) {
        quadrature.for_each_point(cell, rule, [&](const Vec3& point, double weight) {
            const ValueAndGradient u_h = evaluate(projected, quadrature.geometry, cell, point);
            errors.cell_l2[cell] += weight * std::pow(exact(point) - u_h.value, 2);
            errors.cell_h1[cell] += weight * squared_norm(exact_gradient(point) - u_h.gradient);
        });
    });
    finish_errors(exact, quadrature.topology, solution, errors);
    return errors;
}

struct ReferenceErrorNorms : QuadratureOption<5> {
    static constexpr OnlyFor only_for = first_order;

    void operator()(const Problem& problem, const CellQuadrature& quadrature, const Solution& solution,
                    const CellSolution& projected, Errors& errors, equations::SolutionSize& size) const {
        size = equations::size_of_solution(solution.values);
        errors = errors_point_by_point(problem, quadrature, quadrature_degree, solution, projected);
    }
};

struct ReferencePolynomialErrors : QuadratureByOrder<2> {
    static constexpr OnlyFor only_for = higher_orders;

    void operator()(const Problem& problem, const CellQuadrature& quadrature, const Solution& solution,
                    const CellSolution& projected, Errors& errors, equations::SolutionSize& size) const {
        size = equations::size_of_solution(solution.values);
        warn_of_low_degree("error_norms", degree_at(projected.degree), 2 * projected.degree + 1, projected.degree);
        errors = errors_point_by_point(problem, quadrature, degree_at(projected.degree), solution, projected);
    }
};

} // namespace

POLYVEM_STAGE("error_norms", "reference", ReferenceErrorNorms, "One point at a time");
POLYVEM_STAGE("error_norms", "reference", ReferencePolynomialErrors, "One point at a time");

} // namespace polyvem

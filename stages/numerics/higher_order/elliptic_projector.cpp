#include "stages/numerics/higher_order/elliptic_projector.hpp"

#include "framework/support/error.hpp"

#include <fmt/core.h>

namespace polyvem {

MatrixRef EllipticProjector::begin(const LocalBasis& basis, std::size_t unknowns) {
    derivatives_ = derivative_room_.zeros(monomials_.variables() * moments_, unknowns);
    const std::size_t owns = basis.own_unknowns();
    for (int axis = 0; axis < monomials_.variables(); ++axis) {
        for (std::size_t i = 0; i < owns; ++i) {
            const std::size_t j = monomials_[i].raised[axis];
            for (std::size_t own = 0; own <= i; ++own) {
                derivatives_(axis * moments_ + j, unknowns - owns + own) =
                    -monomials_[j].power[axis] * basis.moment_of_unknown(i, own);
            }
        }
    }
    return derivatives_;
}

// Each pair of monomials of degree up to k - 1 is the derivative of one pair for each two axes.
void EllipticProjector::fill_system(const LocalBasis& basis, const Metric& metric) {
    const MatrixRef gram = square_room_.zeros(moments_, moments_);
    for (std::size_t i = 0; i < moments_; ++i) {
        for (std::size_t j = 0; j <= i; ++j) {
            gram(i, j) = gram(j, i) = basis.gram(i, j);
        }
    }
    system_.assign(triangle_size(monomials_.size() - 1), 0.0);
    const TriangleRef system{system_.data()};
    for (int a = 0; a < monomials_.variables(); ++a) {
        for (int b = 0; b < monomials_.variables(); ++b) {
            for (std::size_t i = 0; i < moments_; ++i) {
                const std::size_t row = monomials_[i].raised[a];
                const double factor = metric[a][b] * (monomials_[i].power[a] + 1);
                for (std::size_t j = 0; j < moments_ && monomials_[j].raised[b] <= row; ++j) {
                    system(row - 1, monomials_[j].raised[b] - 1) += factor * (monomials_[j].power[b] + 1) * gram(i, j);
                }
            }
        }
    }
}

void EllipticProjector::fill_right_hand_sides(const Metric& metric, MatrixRef sides) const {
    for (int a = 0; a < monomials_.variables(); ++a) {
        for (std::size_t i = 0; i < moments_; ++i) {
            double* __restrict side = sides[monomials_[i].raised[a] - 1].data();
            for (int b = 0; b < monomials_.variables(); ++b) {
                const double factor = metric[a][b] * (monomials_[i].power[a] + 1);
                const double* derivative = derivatives_[b * moments_ + i].data();
                for (std::size_t column = 0; column < sides.stride(); ++column) {
                    side[column] += factor * derivative[column];
                }
            }
        }
    }
}

bool EllipticProjector::project(const LocalBasis& basis, MatrixRef projector) {
    Metric metric{};
    for (int a = 0; a < 3; ++a) {
        for (int b = 0; b < 3; ++b) {
            metric[a][b] = dot(basis.frame().gradient[a], basis.frame().gradient[b]);
        }
    }
    fill_system(basis, metric);
    const TriangleRef system{system_.data()};
    const MatrixRef varying = set_to_zero(projector).slice(1, projector.rows - 1);
    if (!factorize(system, varying.rows)) {
        return false;
    }
    fill_right_hand_sides(metric, varying);
    solve_lower(system, varying);
    solve_transposed(system, varying);

    // Only q_0 = 1 has a mean, and the mean is the first own unknown.
    multiply_transposed(basis.factor(), projector);
    set_to_zero(projector.slice(0, 1))(0, projector.columns - basis.own_unknowns()) = 1;
    return true;
}

// With the system C C', it is (L^-1 C) (L^-1 C)'.
void EllipticProjector::stiffness(const LocalBasis& basis, double factor, MatrixRef matrix) {
    const TriangleView system{system_.data()};
    const MatrixRef root = square_room_.zeros(matrix.rows, matrix.rows - 1);
    for (std::size_t i = 0; i < root.columns; ++i) {
        std::copy_n(&system(i, 0), i + 1, root[i + 1].begin());
    }
    solve_lower(basis.factor(), root);
    add_product(set_to_zero(matrix), as_is(root), transpose_room_.transpose_of(root), factor);
}

void EllipticProjector::project_gradient(const LocalBasis& basis, MatrixRef projector) {
    set_to_zero(projector);
    for (int a = 0; a < monomials_.variables(); ++a) {
        const MatrixRef by_coordinate = derivatives_.slice(a * moments_, moments_);
        solve_lower(basis.factor(), by_coordinate);
        for (int axis = 0; axis < 3; ++axis) {
            const double slope = basis.frame().gradient[a][axis];
            const std::span<double> by_axis = projector.slice(axis * moments_, moments_).numbers();
            for (std::size_t entry = 0; entry < by_axis.size(); ++entry) {
                by_axis[entry] += slope * by_coordinate.data[entry];
            }
        }
    }
}

void refuse_degree(std::string_view shape, const Vec3& where, int degree, bool orthonormal) {
    throw RunError(fmt::format("double precision cannot tell the polynomials of degree {} apart on the {} at {}; {}",
                               degree, shape, to_string(where),
                               orthonormal ? "lower the order" : "use 'basis: orthonormal', or lower the order"));
}

} // namespace polyvem

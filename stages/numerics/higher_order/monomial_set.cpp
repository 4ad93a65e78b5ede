#include "stages/numerics/higher_order/monomial_set.hpp"

namespace polyvem {

MonomialSet::MonomialSet(int variables, int degree) : variables_(variables), monomials_(count(degree)) {
    for (int a = 0; a <= degree; ++a) {
        for (int b = 0; a + b <= degree; ++b) {
            for (int c = 0; c <= (variables == 3 ? degree - a - b : 0); ++c) {
                Monomial& monomial = monomials_[position({a, b, c})];
                monomial.power = {a, b, c};
                monomial.degree = a + b + c;
            }
        }
    }
    for (std::size_t index = 0; index < size(); ++index) {
        for (int axis = 0; axis < variables; ++axis) {
            std::array<int, 3> power = monomials_[index].power;
            ++power[axis];
            const std::size_t raised = monomials_[index].raised[axis] = position(power);
            if (raised < size()) {
                monomials_[raised].lowered[axis] = index;
                monomials_[raised].axis = axis;
            }
        }
    }
}

std::size_t MonomialSet::position(const std::array<int, 3>& power) const {
    const auto [a, b, c] = power;
    return variables_ == 3 ? monomial_index(a, b, c) : count(a + b - 1) + b;
}

std::size_t MonomialSet::product(std::size_t one, std::size_t other) const {
    const std::array<int, 3>& p = monomials_[one].power;
    const std::array<int, 3>& q = monomials_[other].power;
    return position({p[0] + q[0], p[1] + q[1], p[2] + q[2]});
}

void MonomialSet::evaluate(const Vec3& point, std::span<double> values, double factor) const {
    const std::array<double, 3> variable = {point.x, point.y, point.z};
    values[0] = factor;
    for (std::size_t index = 1; index < values.size(); ++index) {
        values[index] = values[monomials_[index].parent()] * variable[monomials_[index].axis];
    }
}

void MonomialSet::substitute(const Vec3& offset, const std::array<Vec3, 3>& slopes, const MonomialSet& target,
                             MatrixRef result) const {
    result(0, 0) = 1;
    for (std::size_t index = 1; index < result.columns; ++index) {
        const Monomial& monomial = monomials_[index];
        const double constant = offset[monomial.axis];
        const std::array<double, 3> slope = {slopes[0][monomial.axis], slopes[1][monomial.axis],
                                             slopes[2][monomial.axis]};
        const std::size_t parent = monomial.parent();
        const std::size_t terms = target.count(monomial.degree - 1);
        for (std::size_t term = 0; term < terms; ++term) {
            const double coefficient = result(term, parent);
            result(term, index) += constant * coefficient;
            for (int axis = 0; axis < target.variables(); ++axis) {
                result(target[term].raised[axis], index) += slope[axis] * coefficient;
            }
        }
    }
}

} // namespace polyvem

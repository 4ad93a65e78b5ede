#pragma once

#include "framework/support/vec3.hpp"
#include "stages/numerics/higher_order/matrix.hpp"
#include "stages/numerics/monomials.hpp"

#include <array>
#include <vector>

namespace polyvem {

/// The dimension of the polynomials up to a degree in two or three variables; 0 for degree -1.
constexpr std::size_t polynomial_count(int variables, int degree) {
    return variables == 3 ? monomial_count(degree) : static_cast<std::size_t>((degree + 1) * (degree + 2) / 2);
}

/// The monomials in two or three variables up to a degree, in the order of numerics/monomials.hpp.
class MonomialSet {
public:
    struct Monomial {
        std::array<int, 3> power;
        int degree;
        /// The positions of its products with each variable, which may lie beyond the set.
        std::array<std::size_t, 3> raised;
        /// The positions of its quotients by each variable; 0 where that power is 0.
        std::array<std::size_t, 3> lowered;
        int axis; ///< A variable that divides it.

        std::size_t parent() const { return lowered[axis]; }
    };

    MonomialSet(int variables, int degree);

    int variables() const { return variables_; }
    int degree() const { return monomials_.back().degree; }
    std::size_t size() const { return monomials_.size(); }
    std::size_t count(int degree) const { return polynomial_count(variables_, degree); }
    const Monomial& operator[](std::size_t index) const { return monomials_[index]; }
    /// The position of the product of two of them.
    std::size_t product(std::size_t one, std::size_t other) const;

    /// As many of them as there are `values`, times `factor`.
    void evaluate(const Vec3& point, std::span<double> values, double factor = 1) const;

    /// Writes the variables as offset + the sum over b of slopes[b] times variable b of `target`. Column i of `result`,
    /// which must be zero, becomes the coefficients of monomial i in the monomials of `target`.
    void substitute(const Vec3& offset, const std::array<Vec3, 3>& slopes, const MonomialSet& target,
                    MatrixRef result) const;

private:
    std::size_t position(const std::array<int, 3>& power) const;

    int variables_;
    std::vector<Monomial> monomials_;
};

} // namespace polyvem

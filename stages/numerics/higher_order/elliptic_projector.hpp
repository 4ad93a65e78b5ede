#pragma once

#include "stages/numerics/higher_order/local_basis.hpp"

namespace polyvem {

/// The projectors of a face or a cell, from the moments of its basis functions' derivatives:
///
///     E(a, j; i) = mean of m_j d(phi_i)/d(xi_a),   for each coordinate xi_a of the frame and m_j up to degree k - 1.
///
/// The caller integrates by parts and adds the terms from the boundary. The system is solved for the monomials, in
/// which a thin shape only scales its rows. It is scratch for one thread.
class EllipticProjector {
public:
    EllipticProjector(int variables, int degree)
        : monomials_(variables, degree), moments_(monomials_.count(degree - 1)) {}

    const MonomialSet& monomials() const { return monomials_; }

    /// E, with the terms from the inside. Row (a, j) is at a * (monomials up to degree k - 1) + j.
    MatrixRef begin(const LocalBasis& basis, std::size_t unknowns);

    /// Fills the elliptic projector, which keeps the mean. False if rounding has made the system singular.
    [[nodiscard]] bool project(const LocalBasis& basis, MatrixRef projector);

    /// After `project`: the means of grad q_i . grad q_j, times `factor`.
    void stiffness(const LocalBasis& basis, double factor, MatrixRef matrix);

    /// The L2 projector of the derivatives by x, y and z. It uses up E.
    void project_gradient(const LocalBasis& basis, MatrixRef projector);

private:
    using Metric = std::array<std::array<double, 3>, 3>;

    void fill_system(const LocalBasis& basis, const Metric& metric);
    void fill_right_hand_sides(const Metric& metric, MatrixRef sides) const;

    MonomialSet monomials_;
    std::size_t moments_;
    MatrixRef derivatives_;      ///< E
    std::vector<double> system_; ///< The means of grad m_i . grad m_j without the constant, then their factor.
    MatrixScratch derivative_room_;
    MatrixScratch square_room_;
    MatrixScratch transpose_room_;
};

/// The RunError for a face or a cell on which double precision cannot tell the polynomials apart.
[[noreturn]] void refuse_degree(std::string_view shape, const Vec3& where, int degree, bool orthonormal);

} // namespace polyvem

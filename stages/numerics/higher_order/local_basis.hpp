#pragma once

#include "stages/components/bases.hpp"
#include "stages/numerics/higher_order/monomial_set.hpp"

namespace polyvem {

/// The polynomials of one face or cell: the monomials m of its frame, and the orthonormal q with m = L q. Its own
/// unknowns are the means of a function times the q, or the m, up to degree k - 2; they come last among all it has.
class LocalBasis {
public:
    LocalBasis(const FaceBases& bases, FaceId face) : LocalBasis(bases, face, 2) {}
    LocalBasis(const CellBases& bases, CellId cell) : LocalBasis(bases, cell, 3) {}

    const Frame& frame() const { return frame_; }
    TriangleView factor() const { return factor_; }
    std::size_t size() const { return polynomial_count(variables_, degree_); }
    std::size_t own_unknowns() const { return polynomial_count(variables_, degree_ - 2); }

    /// The mean of m_i m_j.
    double gram(std::size_t i, std::size_t j) const;
    /// Own unknown `own` of the monomial m_i.
    double unknown_of_monomial(std::size_t own, std::size_t i) const;
    /// The mean of m_i, up to degree k - 2, times the basis function of own unknown `own`.
    double moment_of_unknown(std::size_t i, std::size_t own) const;

    /// Means against the q up to degree k - 2 become own unknowns, in each column.
    void moments_to_unknowns(MatrixRef moments) const;
    /// The other way, and the transpose of that.
    void unknowns_to_moments(std::span<double> values) const;
    void unknowns_to_moments_transposed(std::span<double> values) const;

    /// Turns the elliptic projector into the L2 projector. In the enhanced space they differ only up to degree k - 2,
    /// where the own unknowns give the L2 projection.
    void make_l2_projector(MatrixRef projector) const;

private:
    template <class EntityId>
    LocalBasis(const Bases<EntityId>& bases, EntityId id, int variables)
        : frame_(bases.frame[id]),
          factor_{bases.factor[id].data()},
          variables_(variables),
          degree_(bases.degree),
          orthonormal_(bases.orthonormal) {}

    const Frame& frame_;
    TriangleView factor_;
    int variables_;
    int degree_;
    bool orthonormal_;
};

} // namespace polyvem

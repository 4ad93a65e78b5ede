#pragma once

#include "stages/components/bases.hpp"
#include "stages/components/system.hpp"
#include "stages/numerics/higher_order/unknowns.hpp"

namespace polyvem {

/// Puts a function of order 1 into order k on vertices, edges and faces: linear along edges, and with the moments of
/// its order-1 projection on faces. A row depends only on its own entity, so all who share that find the same.
class Prolongation {
public:
    Prolongation(const Unknowns& unknowns, const FaceBases& bases);

    IdRange<DofId> ids() const { return columns_.ids(); }
    /// The vertices that an unknown depends on, and their weights.
    std::span<const DofId> vertices(DofId dof) const { return columns_[dof]; }
    std::span<const double> weights(DofId dof) const { return values_[dof]; }

    /// The value at one unknown.
    double operator()(DofId dof, const DofVector& coarse) const;
    /// Adds the values at all unknowns.
    void add_to(const DofVector& coarse, DofVector& fine) const;
    /// The transpose.
    void restrict_to_vertices(const DofVector& fine, DofVector& coarse) const;

private:
    void fill_face(const Unknowns& unknowns, const FaceBases& bases, FaceId face, std::vector<Vec3>& outline);

    std::size_t first_of_faces_;
    Ragged<DofId, DofId> columns_;
    Ragged<DofId, double> values_;
    SparseMatrix transposed_;
};

} // namespace polyvem

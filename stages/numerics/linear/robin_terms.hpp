#pragma once

#include "stages/components/system.hpp"

namespace polyvem {

/// The Robin blocks by rows, for the few unknowns that have any.
class RobinTerms {
public:
    RobinTerms(const Dofs& dofs, const RobinBlocks& robin);

    /// Adds their product with `in` to `out`, and returns what that adds to in . out.
    double add_product(const DofVector& in, DofVector& out) const;
    void add_diagonal(DofVector& diagonal) const;
    void add_to(SparseMatrix& matrix) const;

private:
    /// Calls `visit(column, value)`; a column comes once for each face that has it.
    template <class Visit>
    void for_each_entry(std::size_t row, const Visit& visit) const;

    const Dofs& dofs_;
    const RobinBlocks& robin_;
    Ragged<DofId, BoundaryFaceId> dof_to_faces_;
    Array<DofId> rows_;
};

} // namespace polyvem

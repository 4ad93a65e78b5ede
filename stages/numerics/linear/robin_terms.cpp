#include "stages/numerics/linear/robin_terms.hpp"

#include "framework/support/error.hpp"
#include "stages/numerics/transposition.hpp"

#include <algorithm>

namespace polyvem {

RobinTerms::RobinTerms(const Dofs& dofs, const RobinBlocks& robin) : dofs_(dofs), robin_(robin) {
    if (robin.block.values.empty()) {
        return;
    }
    dof_to_faces_ = transpose(dofs.boundary_to_dofs, dofs.size());
    rows_ = select(dofs.ids(), [&](DofId dof) {
        const std::span<const BoundaryFaceId> faces = dof_to_faces_[dof];
        return std::any_of(faces.begin(), faces.end(), [&](BoundaryFaceId face) { return !robin.block[face].empty(); });
    });
}

template <class Visit>
void RobinTerms::for_each_entry(std::size_t row, const Visit& visit) const {
    for (const BoundaryFaceId face : dof_to_faces_[rows_[row]]) {
        const std::span<const DofId> columns = dofs_.boundary_to_dofs[face];
        const std::span<const double> block = robin_.block[face];
        const std::size_t start =
            columns.size() * (std::find(columns.begin(), columns.end(), rows_[row]) - columns.begin());
        for (std::size_t j = 0; j < columns.size() && !block.empty(); ++j) {
            visit(columns[j], block[start + j]);
        }
    }
}

double RobinTerms::add_product(const DofVector& in, DofVector& out) const {
    return reduce_blocks(rows_.size(), default_block, 0.0, [&](std::size_t first, std::size_t last) {
        double energy = 0;
        for (std::size_t row = first; row < last; ++row) {
            double sum = 0;
            for_each_entry(row, [&](DofId column, double value) { sum += value * in[column]; });
            out[rows_[row]] += sum;
            energy += in[rows_[row]] * sum;
        }
        return energy;
    });
}

void RobinTerms::add_diagonal(DofVector& diagonal) const {
    for_each_index(rows_.size(), [&](std::size_t row) {
        for_each_entry(row,
                       [&](DofId column, double value) { diagonal[rows_[row]] += column == rows_[row] ? value : 0; });
    });
}

void RobinTerms::add_to(SparseMatrix& matrix) const {
    for_each_index(rows_.size(), [&](std::size_t row) {
        const std::span<const DofId> columns = matrix.columns[rows_[row]];
        for_each_entry(row, [&](DofId column, double value) {
            const auto found = std::find(columns.begin(), columns.end(), column);
            if (found == columns.end()) {
                throw RunError(
                    "the matrix has no room for the terms of a Robin face, which couple all of its unknowns");
            }
            matrix.values[rows_[row]][found - columns.begin()] += value;
        });
    });
}

} // namespace polyvem

#include "stages/numerics/spaces/assemble.hpp"

#include "stages/numerics/linear/pattern.hpp"

namespace polyvem::spaces {
namespace {

/// Adds cell matrices into compressed rows. It is scratch for one thread.
class CellAdder {
public:
    explicit CellAdder(std::size_t unknowns) : slot_plus_one_(unknowns) {
        std::fill(slot_plus_one_.begin(), slot_plus_one_.end(), 0);
    }

    // A row is walked once and each of its columns looked up, with no search and no branch: the columns that the cell
    // lacks find the zero before its row.
    void add(std::span<const DofId> dofs, std::span<const double> local, SparseMatrix& matrix) {
        row_.resize(std::max(row_.size(), dofs.size() + 1));
        for (std::size_t i = 0; i < dofs.size(); ++i) {
            slot_plus_one_[dofs[i]] = static_cast<std::uint32_t>(i + 1);
        }
        for (std::size_t i = 0; i < dofs.size(); ++i) {
            std::copy_n(&local[i * dofs.size()], dofs.size(), &row_[1]);
            const std::span<const DofId> columns = matrix.columns[dofs[i]];
            double* values = matrix.values[dofs[i]].data();
            for (std::size_t j = 0; j < columns.size(); ++j) {
                values[j] += row_[slot_plus_one_[columns[j]]];
            }
        }
        for (const DofId dof : dofs) {
            slot_plus_one_[dof] = 0;
        }
    }

private:
    Column<DofId, std::uint32_t> slot_plus_one_;
    std::vector<double> row_;
};

} // namespace

SparseMatrix assemble(const Dofs& dofs, CellMatrixOf matrix_of) {
    SparseMatrix matrix{pattern_through(dofs.dof_to_cells, dofs.cell_to_dofs)};
    matrix.values = {matrix.columns.rows, Array<double>(matrix.columns.rows.total(), 0.0)};
    PerThread<CellAdder> adders([&] { return CellAdder(dofs.size()); });
    dofs.colouring.for_each_block([&](IdRange<CellId> block) {
        CellAdder& adder = adders.local();
        std::vector<double> scratch;
        for (const CellId cell : block) {
            adder.add(dofs.cell_to_dofs[cell], matrix_of(cell, scratch), matrix);
        }
    });
    return matrix;
}

Ragged<CellId, double> zero_cell_matrices(const Dofs& dofs) {
    const Rows rows(dofs.cells(), [&](CellId cell) {
        const std::size_t n = dofs.cell_to_dofs.rows.size_of(cell);
        return n * n;
    });
    return {rows, Array<double>(rows.total(), 0.0)};
}

} // namespace polyvem::spaces

#include "framework/pipeline/stage.hpp"
#include "stages/numerics/cell_operator.hpp"
#include "stages/numerics/linear/pattern.hpp"
#include "stages/numerics/linear/robin_terms.hpp"
#include "stages/numerics/linear/shared_rows.hpp"

#include <numeric>

namespace polyvem {
namespace {

/// Adds cell matrices into compressed rows. It is scratch for one thread.
class CellAdder {
public:
    explicit CellAdder(std::size_t unknowns) : slot_plus_one_(unknowns) {
        std::fill(slot_plus_one_.begin(), slot_plus_one_.end(), 0);
    }

    // A row is walked once and each of its columns looked up, with no search and no branch: the columns that the cell
    // lacks find the zero before its row.
    void add(const CellOperator& cells, CellId cell, SparseMatrix& matrix) {
        const std::span<const DofId> dofs = cells.dofs.cell_to_dofs[cell];
        const std::span<const double> local = cells.matrix(cell, scratch_);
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
    CellOperator::Scratch scratch_;
};

void measure_matrix(const Dofs& dofs, SystemMatrix& matrix) {
    const auto square_of = [&](DofId row) {
        const std::span<const double> values = matrix.values[row];
        return std::transform_reduce(values.begin(), values.end(), values.begin(), 0.0);
    };
    double square = reduce(dofs.ids(), 0.0, square_of);
    std::size_t entries = matrix.values.values.size();

    // The pieces of shared rows give way to the whole rows.
    for (const std::uint32_t row : dofs.sharing.shared()) {
        square -= square_of(DofId(row));
        entries -= matrix.values[DofId(row)].size();
    }
    const auto for_each_entry = [&](DofId row, const auto& visit) {
        for (std::size_t i = 0; i < matrix.columns[row].size(); ++i) {
            visit(matrix.columns[row][i], matrix.values[row][i]);
        }
    };
    for (const GlobalEntry& entry : sum_shared_rows(dofs.sharing, dofs.sharing.number(dofs.size()), for_each_entry)) {
        square += entry.value * entry.value;
        ++entries;
    }
    matrix.entries = over_ranks(entries);
    matrix.frobenius_norm = std::sqrt(over_ranks(square));
    matrix.trace = reduce_over_ranks(dofs.ids(), 0.0, [&](DofId row) { return matrix.values[row].front(); });
}

struct ReferenceAssembly {
    void operator()(const CellOperator& cells, const RobinBlocks& robin, SystemMatrix& matrix) const {
        const Dofs& dofs = cells.dofs;
        matrix.columns = pattern_through(dofs.dof_to_cells, dofs.cell_to_dofs);
        matrix.values = {matrix.columns.rows, Array<double>(matrix.columns.rows.total(), 0.0)};

        PerThread<CellAdder> adders([&] { return CellAdder(dofs.size()); });
        dofs.colouring.for_each_block([&](IdRange<CellId> block) {
            CellAdder& adder = adders.local();
            for (const CellId cell : block) {
                adder.add(cells, cell, matrix);
            }
        });
        RobinTerms(dofs, robin).add_to(matrix);
        measure_matrix(dofs, matrix);
    }
};

} // namespace

POLYVEM_STAGE("assembly", "reference", ReferenceAssembly, "Each cell's dense matrix, added into compressed rows");

} // namespace polyvem

#include "framework/pipeline/stage.hpp"
#include "stages/numerics/equations/diffusion_operator.hpp"
#include "stages/numerics/linear/shared_rows.hpp"

#include <numeric>

namespace polyvem {
namespace {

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
        matrix = {equations::assemble_with_robin(cells, robin)};
        measure_matrix(cells.dofs, matrix);
    }
};

} // namespace

POLYVEM_STAGE("assembly", "reference", ReferenceAssembly, "Each cell's dense matrix, added into compressed rows");

} // namespace polyvem

#include "stages/numerics/linear/cell_graph.hpp"

#include "stages/numerics/linear/pattern.hpp"

#include <numeric>

namespace polyvem {

CellGraphPreconditioner::CellGraphPreconditioner(const CellOperator& cells, const RobinBlocks& robin,
                                                 const DofMask& fixed, const AmgOptions& options, double omega)
    : dofs_(cells.dofs),
      omega_(omega),
      weight_(dofs_.cells().size()),
      inverse_total_(dofs_.size(), 0.0),
      none_fixed_(weight_.size(), 0),
      coarse_residual_(weight_.size()),
      coarse_correction_(weight_.size()) {
    for_each(dofs_.cells(), [&](CellId cell) {
        const std::span<const double> weights = cells.stabilization.weight[cell];
        weight_[cell] = std::accumulate(weights.begin(), weights.end(), 0.0) / static_cast<double>(weights.size()) +
                        cells.reaction_weight(cell);
    });

    // A Robin face pulls its vertices towards 0, like one more cell whose value is fixed.
    DofVector& robin_pull = inverse_total_;
    RobinTerms(dofs_, robin).add_product(DofVector(dofs_.size(), 1.0), robin_pull);
    for_each(dofs_.ids(), [&](DofId dof) {
        double total = omega * std::max(robin_pull[dof], 0.0);
        for (const CellId cell : dofs_.dof_to_cells[dof]) {
            total += weight_[cell];
        }
        inverse_total_[dof] = fixed[dof] != 0 ? 0 : 1 / total;
    });
    amg_ = std::make_unique<BoomerAmg>(cell_matrix(cells), none_fixed_, options);
}

SparseMatrix CellGraphPreconditioner::cell_matrix(const CellOperator& cells) const {
    SparseMatrix matrix{pattern_through(dofs_.cell_to_dofs, dofs_.dof_to_cells)};
    matrix.values = Ragged<DofId, double>(matrix.columns.rows);
    PerThread<std::vector<double>> couplings([&] { return std::vector<double>(weight_.size()); });

    for_each_block(dofs_.cells(), [&](IdRange<CellId> block) {
        std::vector<double>& coupling = couplings.local();
        for (const CellId cell : block) {
            const std::span<const DofId> vertices = dofs_.cell_to_dofs[cell];
            for (const DofId vertex : vertices) {
                for (const CellId other : dofs_.dof_to_cells[vertex]) {
                    coupling[other.index()] += inverse_total_[vertex];
                }
            }
            const std::span<const DofId> columns = matrix.columns[DofId(cell.value)];
            const std::span<double> values = matrix.values[DofId(cell.value)];
            for (std::size_t j = 0; j < columns.size(); ++j) {
                const CellId other(columns[j].value);
                values[j] = -weight_[cell] * weight_[other] * std::exchange(coupling[other.index()], 0.0);
            }
            values[0] += static_cast<double>(vertices.size()) * weight_[cell];
            if (!cells.coefficients.reaction.empty()) {
                values[0] += omega_ * std::max(cells.coefficients.reaction[cell].zeroth, 0.0);
            }
        }
    });
    return matrix;
}

double CellGraphPreconditioner::operator()(const Jacobi& jacobi, const DofVector& in, DofVector& out) {
    for_each(dofs_.ids(), [&](DofId dof) { out[dof] = inverse_total_[dof] * in[dof]; });
    for_each(dofs_.cells(), [&](CellId cell) {
        double sum = 0;
        for (const DofId dof : dofs_.cell_to_dofs[cell]) {
            sum += out[dof];
        }
        coarse_residual_[DofId(cell.value)] = weight_[cell] * sum;
    });

    (*amg_)(coarse_residual_, coarse_correction_);

    for_each(dofs_.cells(), [&](CellId cell) { coarse_correction_[DofId(cell.value)] *= omega_ * weight_[cell]; });
    return reduce(dofs_.ids(), 0.0, [&](DofId dof) {
        double sum = 0;
        for (const CellId cell : dofs_.dof_to_cells[dof]) {
            sum += coarse_correction_[DofId(cell.value)];
        }
        out[dof] = jacobi.factor(dof) * in[dof] + inverse_total_[dof] * sum;
        return in[dof] * out[dof];
    });
}

} // namespace polyvem

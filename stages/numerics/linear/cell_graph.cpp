#include "stages/numerics/linear/cell_graph.hpp"

#include "stages/numerics/linear/pattern.hpp"
#include "stages/numerics/multigrid/cycle.hpp"
#include "stages/numerics/solvers/system.hpp"
#include "stages/numerics/spaces/local_stabilization.hpp"

#include <numeric>

namespace polyvem {
namespace {

/// How strongly the cell ties a vertex to its mean. Plain weights say so; for all else the matrix is asked.
double tie_to_mean(const CellOperator& cells, CellId cell) {
    const std::size_t n = cells.dofs.cell_to_dofs.rows.size_of(cell);
    const spaces::LocalStabilization stabilization(cells.stabilization, cell, n, cells.reaction_weight(cell));
    if (const double weight = stabilization.mean_diagonal();
        weight > 0 && !stabilization.couples() && cells.given == nullptr) {
        return weight;
    }
    std::vector<double> diagonal(n);
    cells.diagonal(cell, diagonal);
    return std::abs(std::accumulate(diagonal.begin(), diagonal.end(), 0.0)) / static_cast<double>(n);
}

} // namespace

CellGraphPreconditioner::CellGraphPreconditioner(const CellOperator& cells, const RobinBlocks& robin,
                                                 const DofMask& fixed, const AmgOptions& options, double omega,
                                                 Coarse coarse)
    : dofs_(cells.dofs),
      omega_(omega),
      weight_(dofs_.cells().size()),
      inverse_total_(dofs_.size(), 0.0),
      none_fixed_(weight_.size(), 0),
      coarse_residual_(weight_.size()),
      coarse_correction_(weight_.size()) {
    for_each(dofs_.cells(), [&](CellId cell) { weight_[cell] = tie_to_mean(cells, cell); });

    // A Robin face pulls its vertices towards 0, like one more cell whose value is fixed.
    DofVector robin_pull(dofs_.size(), 0.0);
    RobinTerms(dofs_, robin).add_product(DofVector(dofs_.size(), 1.0), robin_pull);
    for_each(dofs_.ids(), [&](DofId dof) {
        robin_pull[dof] = omega * std::max(robin_pull[dof], 0.0);
        double total = robin_pull[dof];
        for (const CellId cell : dofs_.dof_to_cells[dof]) {
            total += weight_[cell];
        }
        inverse_total_[dof] = total;
    });
    dofs_.sharing.sum(inverse_total_);
    for_each(dofs_.ids(), [&](DofId dof) { inverse_total_[dof] = fixed[dof] != 0 ? 0 : 1 / inverse_total_[dof]; });
    if (coarse == Coarse::aggregation) {
        cycle_ = solvers::make_preconditioner<multigrid::Cycle>(cell_matrix(cells), DofVector(weight_.size(), 1.0),
                                                                row_sums(cells, robin_pull));
    } else {
        robin_pull = {};
        cycle_ = solvers::make_preconditioner<BoomerAmg>(cell_matrix(cells), none_fixed_, none_shared_, options,
                                                         couplings_across_ranks());
    }
}

/// Of `cell_matrix`, from what holds each cell: fixed vertices, Robin faces and reaction.
DofVector CellGraphPreconditioner::row_sums(const CellOperator& cells, const DofVector& robin_pull) const {
    DofVector sums(weight_.size());
    for_each(dofs_.cells(), [&](CellId cell) {
        double held = 0;
        for (const DofId vertex : dofs_.cell_to_dofs[cell]) {
            held += inverse_total_[vertex] == 0 ? 1 : robin_pull[vertex] * inverse_total_[vertex];
        }
        const double reaction = cells.coefficients.reaction.empty() ? 0 : cells.coefficients.reaction[cell].zeroth;
        sums[DofId(cell.value)] = held * weight_[cell] + omega_ * std::max(reaction, 0.0);
    });
    return sums;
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

std::vector<GlobalEntry> CellGraphPreconditioner::couplings_across_ranks() const {
    struct CellAtVertex {
        std::size_t vertex; ///< Among those that the two ranks share.
        std::int64_t cell;
        double weight;
    };
    const GlobalNumbers numbers = none_shared_.number(weight_.size());
    std::vector<std::vector<CellAtVertex>> cells(rank_count());
    for (const auto& [rank, vertices] : dofs_.sharing.neighbours()) {
        for (std::size_t i = 0; i < vertices.size(); ++i) {
            for (const CellId cell : dofs_.dof_to_cells[DofId(vertices[i])]) {
                cells[rank].push_back({i, numbers[cell.index()], weight_[cell]});
            }
        }
    }
    cells = all_to_all(cells);

    std::vector<GlobalEntry> entries;
    for (const auto& [rank, vertices] : dofs_.sharing.neighbours()) {
        for (const CellAtVertex& other : cells[rank]) {
            const DofId vertex(vertices[other.vertex]);
            for (const CellId cell : dofs_.dof_to_cells[vertex]) {
                if (inverse_total_[vertex] > 0) {
                    entries.push_back(
                        {numbers[cell.index()], other.cell, -weight_[cell] * other.weight * inverse_total_[vertex]});
                }
            }
        }
    }
    return entries;
}

inline double CellGraphPreconditioner::correction_at(DofId dof) const {
    double sum = 0;
    for (const CellId cell : dofs_.dof_to_cells[dof]) {
        sum += coarse_correction_[DofId(cell.value)];
    }
    return inverse_total_[dof] * sum;
}

/// Returns what that adds to in . out.
double CellGraphPreconditioner::add_other_ranks(const DofVector& in, DofVector& out) const {
    const auto shared_product = [&] {
        double product = 0;
        for (const std::uint32_t dof : dofs_.sharing.shared()) {
            product += in[DofId(dof)] * out[DofId(dof)];
        }
        return product;
    };
    const double before = shared_product();
    for (const std::uint32_t dof : dofs_.sharing.copies()) { // Jacobi's part comes from the owner alone.
        out[DofId(dof)] = correction_at(DofId(dof));
    }
    dofs_.sharing.sum(out);
    return shared_product() - before;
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

    cycle_(coarse_residual_, coarse_correction_);

    for_each(dofs_.cells(), [&](CellId cell) { coarse_correction_[DofId(cell.value)] *= omega_ * weight_[cell]; });
    const double product = reduce(dofs_.ids(), 0.0, [&](DofId dof) {
        out[dof] = jacobi.factor(dof) * in[dof] + correction_at(dof);
        return in[dof] * out[dof];
    });
    return product + add_other_ranks(in, out);
}

} // namespace polyvem

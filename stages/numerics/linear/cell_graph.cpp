#include "stages/numerics/linear/cell_graph.hpp"

#include "framework/parallel/per_thread.hpp"
#include "stages/numerics/linear/matrix_by_rows.hpp"
#include "stages/numerics/linear/row_sum.hpp"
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

Column<CellId, double> ties_to_means(const CellOperator& cells) {
    Column<CellId, double> ties(cells.dofs.cells().size());
    for_each(ties.ids(), [&](CellId cell) { ties[cell] = tie_to_mean(cells, cell); });
    return ties;
}

/// A vertex couples all pairs of its cells. The pairs that share a face can stand for the others, which leaves a
/// hexahedron 6 neighbours and not 26. That needs cells of like weight that surround the vertex. Returns the factor
/// that keeps the energy of a smooth function, or 0 where all pairs stay.
Column<DofId, float> factors_across_faces(const Dofs& dofs, const Column<CellId, double>& weight) {
    Column<DofId, float> factors(dofs.size());
    for_each(dofs.ids(), [&](DofId vertex) {
        const std::span<const CellId> cells = dofs.dof_to_cells[vertex];
        double least = HUGE_VAL;
        double most = 0;
        for (const CellId cell : cells) {
            least = std::min(least, weight[cell]);
            most = std::max(most, weight[cell]);
        }
        constexpr double alike = 4;
        const auto quarter = static_cast<float>(cells.size()) / 4; // Of four cells, each pair shares a face.
        factors[vertex] = most <= alike * least ? std::max(quarter * quarter, 1.0F) : 0;
    });
    for (const DofId vertex : dofs.boundary_to_dofs.values) {
        factors[vertex] = 0;
    }
    for (const std::uint32_t vertex : dofs.sharing.shared()) {
        factors[DofId(vertex)] = 0;
    }
    return factors;
}

} // namespace

CellGraphPreconditioner::CellGraphPreconditioner(const CellOperator& cells, const RobinBlocks& robin,
                                                 const DofMask& fixed, const AmgOptions& options, double omega,
                                                 Coarse coarse)
    : CellGraphPreconditioner({cells.topology, cells.dofs, cells.coefficients, ties_to_means(cells)}, robin, fixed,
                              options, omega, coarse) {}

CellGraphPreconditioner::CellGraphPreconditioner(Cells cells, const RobinBlocks& robin, const DofMask& fixed,
                                                 const AmgOptions& options, double omega, Coarse coarse)
    : dofs_(cells.dofs),
      omega_(omega),
      weight_(std::move(cells.weight)),
      inverse_total_(dofs_.size(), 0.0),
      none_fixed_(weight_.size(), 0),
      coarse_residual_(weight_.size()),
      coarse_correction_(weight_.size()) {
    // A Robin face pulls its vertices towards 0, like one more cell whose value is fixed.
    DofVector pull(dofs_.size(), 0.0);
    RobinTerms(dofs_, robin).add_product(DofVector(dofs_.size(), 1.0), pull);
    const auto of_cells = [&](DofId dof) {
        double total = 0;
        for (const CellId cell : dofs_.dof_to_cells[dof]) {
            total += weight_[cell];
        }
        return total;
    };
    for_each(dofs_.ids(), [&](DofId dof) {
        pull[dof] = omega * std::max(pull[dof], 0.0);
        inverse_total_[dof] = pull[dof] + of_cells(dof);
    });
    dofs_.sharing.sum(inverse_total_);
    for (const std::uint32_t dof : dofs_.sharing.shared()) { // So do the cells of other ranks.
        pull[DofId(dof)] = inverse_total_[DofId(dof)] - of_cells(DofId(dof));
    }
    for_each(dofs_.ids(), [&](DofId dof) { inverse_total_[dof] = fixed[dof] != 0 ? 0 : 1 / inverse_total_[dof]; });

    DofVector sums = row_sums(cells.coefficients, std::exchange(pull, {}));
    const SparseMatrix matrix = cell_matrix(cells.topology, sums);
    if (coarse == Coarse::aggregation) {
        cycle_ =
            solvers::make_preconditioner<multigrid::Cycle>(matrix, DofVector(weight_.size(), 1.0), std::move(sums));
    } else {
        cycle_ = solvers::make_preconditioner<BoomerAmg>(matrix, none_fixed_, none_shared_, options,
                                                         couplings_across_ranks());
    }
}

/// From what holds each cell: fixed vertices, the pull on the others, and reaction.
DofVector CellGraphPreconditioner::row_sums(const CellCoefficients& coefficients, const DofVector& pull) const {
    DofVector sums(weight_.size());
    for_each(dofs_.cells(), [&](CellId cell) {
        double held = 0;
        for (const DofId vertex : dofs_.cell_to_dofs[cell]) {
            held += inverse_total_[vertex] == 0 ? 1 : pull[vertex] * inverse_total_[vertex];
        }
        const double reaction = coefficients.reaction.empty() ? 0 : coefficients.reaction[cell].zeroth;
        sums[DofId(cell.value)] = held * weight_[cell] + omega_ * std::max(reaction, 0.0);
    });
    return sums;
}

SparseMatrix CellGraphPreconditioner::cell_matrix(const Topology& topology, const DofVector& sums) const {
    const Column<DofId, float> factors = factors_across_faces(dofs_, weight_);
    const auto add_ties = [&](CellId cell, const auto& add) {
        for (const FaceId face : topology.cell_to_faces[cell]) {
            const CellId other = topology.owner[face] != cell ? topology.owner[face] : topology.neighbour[face];
            double tie = 0;
            for (const VertexId vertex : topology.face_to_vertices[face]) {
                tie += factors[DofId(vertex.value)] * inverse_total_[DofId(vertex.value)];
            }
            add(DofId((other != CellId::none() ? other : cell).value), tie);
        }
        for (const DofId vertex : dofs_.cell_to_dofs[cell]) {
            for (const CellId other : factors[vertex] == 0 ? dofs_.dof_to_cells[vertex] : std::span<const CellId>()) {
                add(DofId(other.value), inverse_total_[vertex]);
            }
        }
    };
    PerThread<solvers::RowSum> scratch([&] { return solvers::RowSum(weight_.size()); });
    return solvers::matrix_by_rows(sums, default_block, [&](DofId row, std::vector<solvers::Coupling>& couplings) {
        const CellId cell(row.value);
        std::size_t most = topology.cell_to_faces.rows.size_of(cell);
        for (const DofId vertex : dofs_.cell_to_dofs[cell]) {
            most += dofs_.dof_to_cells.rows.size_of(vertex);
        }
        solvers::RowSum& ties = scratch.local();
        for (const DofId other : ties.collect(most, [&](const auto& add) { add_ties(cell, add); })) {
            if (const double tie = ties.take(other); tie != 0 && other != row) {
                couplings.push_back({other, -weight_[cell] * weight_[CellId(other.value)] * tie});
            }
        }
    });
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

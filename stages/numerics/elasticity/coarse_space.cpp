#include "stages/numerics/elasticity/coarse_space.hpp"

#include "framework/parallel/per_thread.hpp"
#include "stages/numerics/general/constraints.hpp"
#include "stages/numerics/linear/matrix_by_rows.hpp"
#include "stages/numerics/linear/pattern.hpp"
#include "stages/numerics/linear/row_sum.hpp"
#include "stages/numerics/transposition.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace polyvem::elasticity {
namespace {

using multigrid::Shares;

constexpr std::size_t rigid_motions = 6;

/// The ties between cells and their vertices.
class CellTies {
public:
    CellTies(const ElasticCells& cells, const DofMask& fixed)
        : dofs_(cells.context().dofs()), weight_(dofs_.cells().size()), inverse_total_(dofs_.size()) {
        const auto weigh = [&](CellId cell) { return weight_[cell] = cells.weight(cell); };
        const double largest = reduce(dofs_.cells(), 0.0, weigh, larger);
        for_each(dofs_.cells(), [&](CellId cell) { weight_[cell] = largest > 0 ? weight_[cell] / largest : 1; });
        for_each(dofs_.ids(), [&](DofId node) {
            double total = 0;
            for (const CellId cell : dofs_.dof_to_cells[node]) {
                total += weight_[cell];
            }
            const std::uint8_t* held = fixed.data() + 3 * node.index();
            inverse_total_[node] = (held[0] & held[1] & held[2]) != 0 ? 0 : 1 / total;
        });
    }

    /// What is left of the energy sum of w_K (u_i - c_K)^2, when the values u_i of the free vertices are eliminated.
    multigrid::Graph graph() const {
        DofVector to_ground(weight_.size());
        for_each(dofs_.cells(), [&](CellId cell) {
            const auto is_held = [&](DofId node) { return inverse_total_[node] == 0; };
            to_ground[DofId(cell.value)] =
                weight_[cell] * static_cast<double>(std::ranges::count_if(dofs_.cell_to_dofs[cell], is_held));
        });
        PerThread<solvers::RowSum> sums([&] { return solvers::RowSum(weight_.size()); });
        const auto append = [&](DofId row, std::vector<solvers::Coupling>& couplings) {
            const CellId cell(row.value);
            std::size_t most = 0;
            for (const DofId node : dofs_.cell_to_dofs[cell]) {
                most += dofs_.dof_to_cells.rows.size_of(node);
            }
            const auto terms = [&](const auto& add) {
                for (const DofId node : dofs_.cell_to_dofs[cell]) {
                    for (const CellId other : dofs_.dof_to_cells[node]) {
                        add(DofId(other.value), weight_[other] * inverse_total_[node]);
                    }
                }
            };
            solvers::RowSum& sum = sums.local();
            for (const DofId other : sum.collect(most, terms)) {
                if (const double value = sum.take(other); other != row) {
                    couplings.push_back({other, -weight_[cell] * value});
                }
            }
        };
        return {solvers::matrix_by_rows(to_ground, default_block, append), std::move(to_ground)};
    }

    multigrid::Transfer to_vertices(const multigrid::Transfer& of_cells) const {
        const std::size_t count = of_cells.restriction.size();
        PerThread<solvers::RowSum> sums([&] { return solvers::RowSum(count); });
        Column<DofId, Shares> prolongation(dofs_.size());
        for_each_block(dofs_.ids(), [&](IdRange<DofId> nodes) {
            solvers::RowSum& sum = sums.local();
            for (const DofId node : nodes) {
                const std::span<const CellId> around = dofs_.dof_to_cells[node];
                const auto terms = [&](const auto& add) {
                    for (const CellId cell : around) {
                        for (const auto [column, share] : of_cells.prolongation[DofId(cell.value)]) {
                            add(column, share * weight_[cell] * inverse_total_[node]);
                        }
                    }
                };
                prolongation[node] = largest_shares(sum.collect(std::tuple_size_v<Shares> * around.size(), terms), sum);
            }
        });
        return multigrid::with_transpose(std::move(prolongation), count);
    }

private:
    /// Those that find room take over the others, so that the sum stays; and a sum of 1 stays exactly 1.
    static Shares largest_shares(std::span<const DofId> columns, solvers::RowSum& sum) {
        constexpr double least_share = 0.03; // Smaller ones fill the coarse matrix and gain nothing.
        constexpr double steps = 1 << 20;
        Shares shares;
        shares.fill({DofId(0), 0});
        double total = 0;
        for (const DofId column : columns) {
            const double value = sum.take(column);
            total += value;
            multigrid::Entry share{column, static_cast<float>(value)};
            for (std::size_t i = 0; i < shares.size() && share.value > least_share; ++i) {
                if (share.value > shares[i].value) {
                    std::swap(share, shares[i]);
                }
            }
        }
        double kept = 0;
        for (const multigrid::Entry share : shares) {
            kept += share.value;
        }
        double rest = kept > 0 ? std::round(total * steps) / steps : 0;
        for (std::size_t i = 1; i < shares.size() && kept > 0; ++i) {
            rest -= shares[i].value =
                static_cast<float>(static_cast<int>(shares[i].value * total / kept * steps) / steps);
        }
        shares[0].value = static_cast<float>(rest);
        return shares;
    }

    const Dofs& dofs_;
    Column<CellId, double> weight_;
    DofVector inverse_total_; ///< Of the weights round a vertex; 0 if all its components are fixed.
};

Ragged<CellId, DofId> aggregates_of_cells(const Dofs& dofs, const multigrid::Transfer& weights) {
    PerThread<solvers::Distinct<DofId>> finders([&] { return solvers::Distinct<DofId>(weights.restriction.size()); });
    constexpr std::size_t likely = 10;
    return fill_rows<DofId>(
        dofs.cells(), likely * dofs.cells().size(), [&](IdRange<CellId> cells, RowWriter<DofId>& rows) {
            for (const CellId cell : cells) {
                DofId* list = rows.room_for(std::tuple_size_v<Shares> * dofs.cell_to_dofs.rows.size_of(cell));
                DofId* next = list;
                for (const DofId node : dofs.cell_to_dofs[cell]) {
                    for (const auto [column, share] : weights.prolongation[node]) {
                        *next = column;
                        next += share != 0 ? 1 : 0;
                    }
                }
                const std::span<DofId> different = finders.local()({list, next});
                std::ranges::sort(different);
                rows.end_row(different.size());
            }
        });
}

/// Adds one cell at a time to P' A P, on and below the diagonal. It is scratch for one thread.
class CoarseAdder {
public:
    CoarseAdder(const ElasticCells& cells, const multigrid::BlockTransfer& transfer,
                std::span<const equations::Turn> turns)
        : cells_(cells), transfer_(transfer), turns_(turns), place_(transfer.coarse_nodes()) {}

    /// The aggregates rise, and so do the columns of each row after the first.
    void add(CellId cell, std::span<const DofId> aggregates, multigrid::BlockMatrix& coarse) {
        const MatrixView local = cells_.energies(cell, prolongation_in(cell, aggregates), scratch_);
        for (std::size_t a = 0; a < aggregates.size(); ++a) {
            const std::span<const DofId> columns = coarse.columns[aggregates[a]];
            std::size_t k = 1;
            for (std::size_t b = 0; b <= a; ++b) {
                while (b < a && columns[k] != aggregates[b]) {
                    ++k;
                }
                double* __restrict block = coarse.block(aggregates[a], b < a ? k : 0);
                for (std::size_t i = 0; i < rigid_motions; ++i) {
                    const double* __restrict row = &local(a * rigid_motions + i, b * rigid_motions);
                    for (std::size_t j = 0; j < rigid_motions; ++j) {
                        block[i * rigid_motions + j] += row[j];
                    }
                }
            }
        }
    }

private:
    /// Along the axes of space.
    MatrixView prolongation_in(CellId cell, std::span<const DofId> aggregates) {
        const std::span<const DofId> nodes = cells_.context().dofs().cell_to_dofs[cell];
        const MatrixRef rows = room_.zeros(3 * nodes.size(), rigid_motions * aggregates.size());
        for (std::size_t a = 0; a < aggregates.size(); ++a) {
            place_[aggregates[a].index()] = a * rigid_motions;
        }
        for (std::size_t i = 0; i < nodes.size(); ++i) {
            const std::array<double, 3 * rigid_motions> shapes = shapes_at(nodes[i]);
            for (const auto [column, share] : transfer_.weights.prolongation[nodes[i]]) {
                for (std::size_t axis = 0; axis < 3 && share != 0; ++axis) {
                    double* row = &rows(3 * i + axis, place_[column.index()]);
                    for (std::size_t j = 0; j < rigid_motions; ++j) {
                        row[j] = share * shapes[axis * rigid_motions + j];
                    }
                }
            }
        }
        return rows;
    }

    std::array<double, 3 * rigid_motions> shapes_at(DofId node) const {
        std::array<double, 3 * rigid_motions> shapes{};
        std::copy_n(transfer_.shapes.of(node), shapes.size(), shapes.begin());
        if (const equations::Turn* turn = equations::turn_at(turns_, 3 * node.index())) {
            for (std::size_t j = 0; j < rigid_motions; ++j) {
                const auto part = [&](std::size_t axis) -> double& { return shapes[axis * rigid_motions + j]; };
                const Vec3 motion = part(0) * turn->axes[0] + part(1) * turn->axes[1] + part(2) * turn->axes[2];
                std::tie(part(0), part(1), part(2)) = std::tuple(motion.x, motion.y, motion.z);
            }
        }
        return shapes;
    }

    const ElasticCells& cells_;
    const multigrid::BlockTransfer& transfer_;
    std::span<const equations::Turn> turns_;
    std::vector<std::size_t> place_;
    MatrixScratch room_;
    ElasticCells::Scratch scratch_;
};

void mirror_lower_half(multigrid::BlockMatrix& matrix) {
    const auto of_row = [&](DofId row) {
        for (std::size_t k = 0; k < matrix.columns[row].size(); ++k) {
            const DofId other = matrix.columns[row][k];
            if (other < row) {
                continue;
            }
            const std::span<const DofId> back = matrix.columns[other];
            const double* from =
                matrix.block(other, k > 0 ? std::lower_bound(back.begin() + 1, back.end(), row) - back.begin() : 0);
            for (std::size_t i = 0; i < rigid_motions; ++i) {
                for (std::size_t j = k > 0 ? 0 : i + 1; j < rigid_motions; ++j) {
                    matrix.block(row, k)[i * rigid_motions + j] = from[j * rigid_motions + i];
                }
            }
        }
    };
    constexpr std::size_t rows_at_once = 64;
    for_each(matrix.ids(), of_row, rows_at_once);
}

multigrid::BlockMatrix galerkin_by_cells(const ElasticCells& cells, const multigrid::BlockTransfer& transfer,
                                         std::span<const equations::Turn> turns) {
    const Ragged<CellId, DofId> cell_to_aggregates = aggregates_of_cells(cells.context().dofs(), transfer.weights);
    const Ragged<DofId, CellId> aggregate_to_cells = transpose(cell_to_aggregates, transfer.coarse_nodes());
    multigrid::BlockMatrix coarse(pattern_through(aggregate_to_cells, cell_to_aggregates), rigid_motions);
    for_each(coarse.ids(), [&](DofId row) { std::ranges::sort(coarse.columns[row].subspan(1)); });
    PerThread<CoarseAdder> adders([&] { return CoarseAdder(cells, transfer, turns); });
    constexpr std::size_t cells_at_once = 128;
    BlockColouring(cell_to_aggregates, aggregate_to_cells, cells_at_once).for_each_block([&](IdRange<CellId> block) {
        for (const CellId cell : block) {
            if (!cell_to_aggregates[cell].empty()) {
                adders.local().add(cell, cell_to_aggregates[cell], coarse);
            }
        }
    });
    mirror_lower_half(coarse);
    return coarse;
}

} // namespace

CoarseSpace::CoarseSpace(const ElasticCells& cells, const solvers::System& system,
                         std::span<const equations::Turn> turns)
    : transfer{{}, {system.near_null_space(), 3}} {
    transfer.shapes.clear(system.fixed);
    const CellTies ties(cells, system.fixed);
    constexpr double binding = 0.1; // So low that cubes with a corner in common are bound.
    multigrid::Coarsening of_cells = multigrid::coarsen(ties.graph(), binding);
    if (of_cells.weights.restriction.size() > 0) {
        graph = std::move(of_cells.graph);
        transfer.weights = ties.to_vertices(of_cells.weights);
        matrix = galerkin_by_cells(cells, transfer, turns);
    }
}

} // namespace polyvem::elasticity

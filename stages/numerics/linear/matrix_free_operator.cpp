#include "stages/numerics/linear/matrix_free_operator.hpp"

#include "stages/numerics/fill_rows.hpp"
#include "stages/numerics/scatter.hpp"

namespace polyvem {

MatrixFreeOperator::MatrixFreeOperator(const CellOperator& cells, const RobinBlocks& robin)
    : dofs_(cells.dofs), robin_(cells.dofs, robin), cells_(cells) {
    if (cells.projector == nullptr || cells.given != nullptr || !cells.stabilization.matrix.values.empty()) {
        cell_by_cell_.emplace(cells, robin);
        return;
    }
    packed_.emplace(cells, diagonal_);
    robin_.add_diagonal(diagonal_);
    if (!cells.stabilization.edges.values.empty()) {
        collect_edges(cells.stabilization);
    }
}

const DofVector& MatrixFreeOperator::diagonal() const {
    if (diagonal_.empty()) {
        diagonal_ = sum_over_cells(dofs_, [&](CellId cell, std::span<double> terms) { cells_.diagonal(cell, terms); });
        robin_.add_diagonal(diagonal_);
    }
    return diagonal_;
}

DofVector MatrixFreeOperator::take_diagonal() {
    diagonal();
    return std::exchange(diagonal_, {});
}

void MatrixFreeOperator::collect_edges(const CellStabilization& stabilization) {
    const auto add_links = [&](DofId dof, CellId cell, std::vector<Link>& row) {
        const std::span<const DofId> unknowns = dofs_.cell_to_dofs[cell];
        const auto slot = std::find(unknowns.begin(), unknowns.end(), dof) - unknowns.begin();
        for (const auto& [from, to, weight] : stabilization.edges[cell]) {
            if (from != slot && to != slot) {
                continue;
            }
            const DofId other = unknowns[from == slot ? to : from];
            const auto known = std::ranges::find(row, other, &Link::other);
            (known != row.end() ? *known : row.emplace_back(Link{other, 0})).weight += weight;
        }
    };
    constexpr std::size_t likely_links = 6;
    links_ =
        fill_rows<Link>(dofs_.ids(), likely_links * dofs_.size(), [&](IdRange<DofId> block, RowWriter<Link>& rows) {
            std::vector<Link> row;
            for (const DofId dof : block) {
                row.clear();
                for (const CellId cell : dofs_.dof_to_cells[dof]) {
                    add_links(dof, cell, row);
                }
                rows.add_row(row);
            }
        });
}

double MatrixFreeOperator::add_edge_products(const DofVector& in, DofVector& out) const {
    return reduce(links_.ids(), 0.0, [&](DofId dof) {
        double energy = 0;
        for (const auto& [other, weight] : links_[dof]) {
            const double difference = in[dof] - in[other];
            out[dof] += weight * difference;
            energy += weight * difference * difference;
        }
        return energy / 2;
    });
}

double MatrixFreeOperator::operator()(const DofVector& in, DofVector& out) const {
    if (cell_by_cell_) {
        return (*cell_by_cell_)(in, out);
    }
    const double of_cells = packed_->multiply(in, out);
    const double of_edges = add_edge_products(in, out);
    return of_cells + of_edges + robin_.add_product(in, out);
}

std::size_t MatrixFreeOperator::bytes_per_product() const {
    const auto dense_bytes = [&](CellId cell) {
        const std::size_t n = dofs_.cell_to_dofs.rows.size_of(cell);
        return n * (n * sizeof(double) + sizeof(DofId));
    };
    const std::size_t of_cells = packed_ ? packed_->bytes() : reduce(dofs_.cells(), std::size_t{0}, dense_bytes);
    return of_cells + links_.values.bytes() + 2 * dofs_.size() * sizeof(double);
}

} // namespace polyvem

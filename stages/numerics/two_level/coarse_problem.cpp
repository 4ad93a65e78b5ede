#include "stages/numerics/two_level/coarse_problem.hpp"

#include "stages/numerics/linear/cell_graph.hpp"
#include "stages/numerics/linear/pattern.hpp"
#include "stages/numerics/multigrid/cycle.hpp"
#include "stages/numerics/transposition.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <optional>

namespace polyvem::solvers {
namespace {

/// Order 1 as far as the graph of cells looks at it: the vertices of each cell, and how strongly it ties them.
class GraphOnVertices {
public:
    GraphOnVertices(const CellOperator& cells, Column<CellId, double> ties, const DofVector& diagonal,
                    const DofMask& fixed)
        : jacobi_(diagonal, fixed) {
        const Ragged<CellId, VertexId>& vertices = cells.topology.cell_to_vertices;
        dofs_.cell_to_dofs = Ragged<CellId, DofId>(vertices.rows);
        for_each(vertices.ids(), [&](CellId cell) {
            std::ranges::copy(cells.dofs.cell_to_dofs[cell].first(vertices[cell].size()),
                              dofs_.cell_to_dofs[cell].begin());
        });
        dofs_.dof_to_cells = transpose(dofs_.cell_to_dofs, diagonal.size());
        const Ragged<BoundaryFaceId, DofId>& boundary = cells.dofs.boundary_to_dofs;
        const auto is_vertex = [&](DofId dof) { return dof.index() < diagonal.size(); };
        dofs_.boundary_to_dofs = Ragged<BoundaryFaceId, DofId>(Rows(
            boundary.ids(), [&](BoundaryFaceId face) { return std::ranges::count_if(boundary[face], is_vertex); }));
        for_each(boundary.ids(), [&](BoundaryFaceId face) {
            std::ranges::copy_if(boundary[face], dofs_.boundary_to_dofs[face].begin(), is_vertex);
        });
        constexpr double omega = 4.5;
        graph_.emplace(CellGraphPreconditioner::Cells{cells.topology, dofs_, cells.coefficients, std::move(ties)},
                       RobinBlocks(), fixed, AmgOptions(), omega, CellGraphPreconditioner::Coarse::aggregation);
    }

    double operator()(const DofVector& in, DofVector& out) { return (*graph_)(jacobi_, in, out); }

private:
    Jacobi jacobi_;
    Dofs dofs_;
    std::optional<CellGraphPreconditioner> graph_;
};

} // namespace

CoarseProblem::CoarseProblem(const CellOperator& cells, const Prolongation& prolongation, bool assembles)
    : cells_(cells),
      prolongation_(prolongation),
      assembles_(assembles),
      scratch_([count = cells.topology.vertices().size()] { return Scratch{std::vector<std::uint32_t>(count)}; }) {
    const Topology& topology = cells.topology;
    if (assembles) {
        matrix_.columns = pattern_through(transpose(topology.cell_to_vertices, topology.vertices().size()),
                                          topology.cell_to_vertices);
        matrix_.values = {matrix_.columns.rows, Array<double>(matrix_.columns.rows.total(), 0.0)};
    } else {
        diagonal_ = DofVector(topology.vertices().size(), 0.0);
        mean_diagonal_ = Column<CellId, double>(topology.cells().size());
    }
}

void CoarseProblem::add(CellId cell, MatrixView matrix) {
    auto& [slot_plus_one, transfer] = scratch_.local();
    const std::span<const DofId> dofs = cells_.dofs.cell_to_dofs[cell];
    const std::span<const DofId> vertices = dofs.first(cells_.topology.cell_to_vertices.rows.size_of(cell));
    for (std::size_t i = 0; i < vertices.size(); ++i) {
        slot_plus_one[vertices[i].index()] = i + 1;
    }
    // Column 0 stays zero, for the entries of a row that this cell lacks.
    transfer.start(1 + vertices.size());
    for (std::size_t i = 0; i < matrix.rows; ++i) {
        const double* weight = prolongation_.weights(dofs[i]).data();
        for (const DofId vertex : prolongation_.vertices(dofs[i])) {
            transfer.add(i, slot_plus_one[vertex.index()], *weight++);
        }
    }
    if (assembles_) {
        const MatrixView local = transfer.transform(matrix);
        for (std::size_t i = 0; i < vertices.size(); ++i) {
            double* value = matrix_.values[vertices[i]].data();
            for (const DofId column : matrix_.columns[vertices[i]]) {
                *value++ += local(i + 1, slot_plus_one[column.index()]);
            }
        }
    } else {
        const std::span<const double> local = transfer.diagonal(matrix).subspan(1);
        for (std::size_t i = 0; i < vertices.size(); ++i) {
            diagonal_[vertices[i]] += local[i];
        }
        mean_diagonal_[cell] =
            std::abs(std::accumulate(local.begin(), local.end(), 0.0)) / static_cast<double>(local.size());
    }
    for (const DofId vertex : vertices) {
        slot_plus_one[vertex.index()] = 0;
    }
}

Preconditioner CoarseProblem::by_boomeramg(const DofMask& fixed, const AmgOptions& options) {
    // Rounding in a good conductor must not outweigh what little holds it, or the cycle would not be definite.
    constexpr double margin = 1e-13;
    for_each(fixed.ids(), [&](DofId vertex) { matrix_.values[vertex][0] *= 1 + margin; });
    return make_preconditioner<BoomerAmg>(matrix_, fixed, cells_.topology.partition.vertices, options);
}

Preconditioner CoarseProblem::by_aggregation(const DofMask& fixed, DofVector image) const {
    DofVector smooth(fixed.size());
    for_each(fixed.ids(), [&](DofId vertex) {
        smooth[vertex] = 1 - fixed[vertex];
        const double* value = matrix_.values[vertex].data();
        for (const DofId column : matrix_.columns[vertex]) {
            image[vertex] -= fixed[column] * *value++;
        }
    });
    return make_preconditioner<multigrid::Cycle>(matrix_, std::move(smooth), std::move(image));
}

Preconditioner CoarseProblem::by_cell_graph(const DofMask& fixed) {
    return make_preconditioner<GraphOnVertices>(cells_, std::move(mean_diagonal_), diagonal_, fixed);
}

} // namespace polyvem::solvers

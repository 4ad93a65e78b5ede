// Solvers that are built from the parts of 0.1.

#include "framework/pipeline/stage.hpp"
#include "stages/components/orders.hpp"
#include "stages/numerics/first_order_cell.hpp"
#include "stages/numerics/higher_order/higher_order_cell.hpp"
#include "stages/numerics/linear/cell_graph.hpp"
#include "stages/numerics/linear/conjugate_gradients.hpp"
#include "stages/numerics/linear/matrix_free_operator.hpp"
#include "stages/numerics/two_level/preconditioner.hpp"
#include "stages/numerics/two_level/projector_product.hpp"

using namespace polyvem;

struct WithAmg : IterationOptions, AmgOptions {
    static void describe(Options<WithAmg>& options) {
        IterationOptions::describe(options);
        AmgOptions::describe(options);
    }

    void operator()(const SystemData& data, const SystemMatrix& matrix, Solution& solution) const {
        const SetupTimer setup;
        const auto product = [&](const DofVector& in, DofVector& out) { return multiply(matrix, in, out); };
        const DofVector diagonal = diagonal_of(matrix);
        const ReducedSystem system(data, product, diagonal);
        const BoomerAmg amg(matrix, system.fixed(), system.sharing(), *this);
        solution = conjugate_gradients(system, amg, *this, "my_amg", setup);
    }
};

POLYVEM_STAGE("solve", "my_amg", WithAmg, "BoomerAMG on the matrix");

struct WithCellGraph {
    static constexpr OnlyFor only_for = first_order;

    void operator()(const SystemData& data, const CellOperator& cells, const RobinBlocks& robin,
                    Solution& solution) const {
        const SetupTimer setup;
        const AmgOptions amg{0.5, "pmis", "extended+i", 4, 0, "gauss_seidel", 1, 25};
        CellGraphPreconditioner graph(cells, robin, fixed_unknowns(data.dirichlet, data.floating), amg, 3);
        const MatrixFreeOperator matrix(cells, robin);
        const ReducedSystem system(data, matrix, matrix.diagonal());
        const Jacobi jacobi(system.diagonal(), system.fixed());
        const auto preconditioner = [&](const DofVector& in, DofVector& out) { return graph(jacobi, in, out); };
        solution = conjugate_gradients(system, preconditioner, {1e-11, 1000}, "my_matrix_free", setup);
    }
};

struct WithTwoLevels {
    static constexpr OnlyFor only_for = higher_orders;

    void operator()(const SystemData& data, const CellOperator& cells, const Unknowns& unknowns, const FaceBases& bases,
                    const RobinBlocks& robin, Solution& solution) const {
        const SetupTimer setup;
        TwoLevelPreconditioner levels(cells, unknowns, bases, robin, fixed_unknowns(data.dirichlet, data.floating), {},
                                      2);
        const ProjectorProduct matrix(cells, robin);
        const ReducedSystem system(data, matrix, levels.diagonal());
        const auto preconditioner = [&](const DofVector& in, DofVector& out) { return levels(in, out); };
        solution = conjugate_gradients(system, preconditioner, {1e-11, 5000}, "my_matrix_free", setup);
    }
};

POLYVEM_STAGE("solve", "my_matrix_free", WithCellGraph, "The graph of cells");
POLYVEM_STAGE("solve", "my_matrix_free", WithTwoLevels, "Two levels");

/// Puts the views together itself, and multiplies cell by cell.
struct CellByCell {
    void operator()(const Topology& topology, const CellGeometry& geometry, const Dofs& dofs,
                    const CellCoefficients& coefficients, const CellStabilization& stabilization,
                    const CellProjector* projector, const CellProjections* projections, const CellForms* forms,
                    const CellBases* bases, const Load& load, const NeumannLoad& neumann, const Dirichlet& dirichlet,
                    const FloatingParts& floating, const RobinBlocks& blocks, Solution& solution) const {
        const SetupTimer setup;
        const CellOperator cells{topology,  geometry,    dofs,  coefficients, stabilization,
                                 projector, projections, forms, bases};
        const SystemData data{dofs, load, neumann, dirichlet, floating};
        const RobinTerms robin(dofs, blocks);

        std::vector<std::vector<double>> matrices;
        DofVector diagonal(dofs.size(), 0.0);
        for (const CellId cell : dofs.cells()) {
            const std::span<const DofId> own = dofs.cell_to_dofs[cell];
            matrices.push_back(matrix_of(cells, cell));
            std::vector<double> entries(own.size());
            cells.diagonal(cell, entries);
            for (std::size_t i = 0; i < own.size(); ++i) {
                diagonal[own[i]] += entries[i];
            }
        }
        robin.add_diagonal(diagonal);

        const auto product = [&](const DofVector& in, DofVector& out) {
            std::fill(out.begin(), out.end(), 0.0);
            for (const CellId cell : dofs.cells()) {
                const std::span<const DofId> own = dofs.cell_to_dofs[cell];
                const double* entry = matrices[cell.index()].data();
                for (const DofId row : own) {
                    for (const DofId column : own) {
                        out[row] += *entry++ * in[column];
                    }
                }
            }
            const double of_cells = dot(in, out);
            return of_cells + robin.add_product(in, out);
        };
        const ReducedSystem system(data, product, diagonal);
        const Solution found = conjugate_gradients(system, Jacobi(system.diagonal(), system.fixed()),
                                                   IterationOptions{1e-11, 10'000}, "", setup);
        solution = Solution{DofVector(Array<double>::copy_of(found.values)),
                            "my_cells",
                            found.free_unknowns,
                            found.residual,
                            found.history,
                            found.setup_seconds,
                            found.imbalance};
    }

    static std::vector<double> matrix_of(const CellOperator& cells, CellId cell) {
        const std::size_t size = cells.dofs.cell_to_dofs[cell].size();
        std::vector<double> entries(size * size);
        if (cells.projector != nullptr) {
            std::vector<double> scratch(FirstOrderCell::scratch_per_unknown * size);
            FirstOrderCell(cells, cell).matrix(entries, scratch);
            return entries;
        }
        HigherOrderCell::Scratch scratch;
        const MatrixRef matrix = HigherOrderCell(cells, cell, scratch).matrix();
        for (std::size_t i = 0; i < entries.size(); ++i) {
            entries[i] = matrix(i / size, i % size);
        }
        return entries;
    }
};

POLYVEM_STAGE("solve", "my_cells", CellByCell, "Jacobi, with the matrices of the cells");

/// Every released member of the system's components, by position.
[[maybe_unused]] static void initialise_by_position() {
    [[maybe_unused]] const Load load{DofVector()};
    [[maybe_unused]] const NeumannLoad neumann{DofVector(), Column<BoundaryFaceId, double>()};
    [[maybe_unused]] const Dirichlet dirichlet{DofMask(), DofVector()};
    [[maybe_unused]] const RobinBlocks robin{Ragged<BoundaryFaceId, double>()};
    [[maybe_unused]] const CellStabilization stabilization{Ragged<CellId, double>()};
    [[maybe_unused]] const SystemMatrix matrix{{Ragged<DofId, DofId>(), Ragged<DofId, double>()}, 0, 0.0, 0.0};
    [[maybe_unused]] const FloatingParts floating{{{DofId(0), 1.0, 0.0}}, Column<DofId, std::int32_t>(), DofVector()};
    [[maybe_unused]] const CellOperator::Energy energy{1.0, 2.0};
    [[maybe_unused]] const Choice choice{"cg", "a reason"};
}

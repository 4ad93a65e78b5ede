#include "framework/pipeline/profile.hpp"
#include "framework/pipeline/stage.hpp"
#include "stages/components/orders.hpp"
#include "stages/numerics/linear/cell_graph.hpp"
#include "stages/numerics/linear/conjugate_gradients.hpp"
#include "stages/numerics/linear/matrix_free_operator.hpp"

namespace polyvem {
namespace {

struct MatrixFreeSolver : IterationOptions, AmgOptions {
    static constexpr OnlyFor only_for = first_order;

    double coarse_weight = 3;

    // The graph of cells is small next to the operator, so a stronger cycle pays for itself in iterations.
    MatrixFreeSolver() : AmgOptions{.coarsening = "pmis", .interpolation = "mm_extended+e", .aggressive_levels = 0} {}

    static void describe(Options<MatrixFreeSolver>& options) {
        IterationOptions::describe(options);
        options
            .add("coarse_weight", &MatrixFreeSolver::coarse_weight, "Factor on the correction from the graph of cells")
            .positive();
        AmgOptions::describe(options);
    }

    void operator()(const SystemData& data, const CellOperator& cells, const RobinBlocks& robin,
                    Solution& solution) const {
        const SetupTimer setup;
        // First, so that what BoomerAMG needs only for its set-up is gone before the operator takes its memory.
        CellGraphPreconditioner cell_graph(cells, robin, fixed_unknowns(data.dirichlet, data.floating), *this,
                                           coarse_weight);
        return_freed_memory();
        const MatrixFreeOperator matrix(cells, robin);
        const ReducedSystem system(data, matrix, matrix.diagonal());
        const Jacobi jacobi(system.diagonal(), system.fixed());
        const auto preconditioner = [&](const DofVector& in, DofVector& out) { return cell_graph(jacobi, in, out); };
        solution = conjugate_gradients(system, preconditioner, *this, "matrix_free", setup);
    }
};

} // namespace

POLYVEM_STAGE("solve", "matrix_free", MatrixFreeSolver,
              "Conjugate gradients with no assembled matrix, with Jacobi and BoomerAMG on the graph of cells");

} // namespace polyvem

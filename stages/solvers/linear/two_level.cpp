#include "framework/pipeline/stage.hpp"
#include "stages/components/orders.hpp"
#include "stages/numerics/linear/conjugate_gradients.hpp"
#include "stages/numerics/two_level/preconditioner.hpp"
#include "stages/numerics/two_level/projector_product.hpp"

namespace polyvem {
namespace {

struct TwoLevelSolver : IterationOptions, AmgOptions {
    static constexpr OnlyFor only_for = higher_orders;

    double coarse_weight = 2;

    static void describe(Options<TwoLevelSolver>& options) {
        IterationOptions::describe(options);
        options.add("coarse_weight", &TwoLevelSolver::coarse_weight, "Factor on the correction from order 1")
            .positive();
        AmgOptions::describe(options);
    }

    void operator()(const SystemData& data, const CellOperator& cells, const Unknowns& unknowns, const FaceBases& bases,
                    const RobinBlocks& robin, Solution& solution) const {
        const SetupTimer setup;
        TwoLevelPreconditioner two_level(cells, unknowns, bases, robin, fixed_unknowns(data.dirichlet, data.floating),
                                         *this, coarse_weight);
        const ProjectorProduct matrix(cells, robin);
        const ReducedSystem system(data, matrix, two_level.diagonal());
        const auto preconditioner = [&](const DofVector& in, DofVector& out) { return two_level(in, out); };
        solution = conjugate_gradients(system, preconditioner, *this, "two_level", setup);
    }
};

} // namespace

POLYVEM_STAGE("solve", "two_level", TwoLevelSolver,
              "Conjugate gradients with no assembled matrix, with block Jacobi and BoomerAMG at order 1");
POLYVEM_STAGE("solve", "matrix_free", TwoLevelSolver, "The same as two_level, so that a sweep may include order 1");

} // namespace polyvem

#include "stages/components/orders.hpp"
#include "stages/numerics/multigrid/cycle.hpp"
#include "stages/numerics/solvers/solver_stage.hpp"
#include "stages/numerics/two_level/preconditioner.hpp"

namespace polyvem {
namespace {

struct TwoLevelSolver : solvers::IterativeStage, AmgOptions {
    static constexpr OnlyFor only_for = higher_orders;

    double coarse_weight = 1.25;

    // Between flat cells the coarse matrix also couples slantwise, and coarsening must not follow that.
    TwoLevelSolver() { strong_threshold = 0.9; }

    static void describe(Options<TwoLevelSolver>& options) {
        IterativeStage::describe(options);
        options.add("coarse_weight", &TwoLevelSolver::coarse_weight, "Factor on the correction from order 1")
            .positive();
        AmgOptions::describe(options);
    }

    solvers::Solver prepare(const solvers::SystemSource& source, const Unknowns& unknowns,
                            const FaceBases& bases) const {
        source.diffusion.require_cells("the solver two_level");
        const TwoLevelPreconditioner::Coarse coarse =
            multigrid::may_replace_boomeramg(*this, TwoLevelSolver())
                ? TwoLevelPreconditioner::best_coarse(source.diffusion.cells, source.diffusion.robin)
                : TwoLevelPreconditioner::Coarse::boomeramg;
        const auto set_up = [this, coarse, diffusion = source.diffusion, unknowns,
                             &bases](const solvers::System& system) {
            return solvers::make_preconditioner<TwoLevelPreconditioner>(
                diffusion.cells, unknowns, bases, diffusion.robin, DofMask(Array<std::uint8_t>::copy_of(system.fixed)),
                *this, coarse_weight, coarse);
        };
        return make_solver(source.system(), {{"two_level", set_up}});
    }
};

} // namespace

POLYVEM_STAGE("solve", "two_level", TwoLevelSolver,
              "Conjugate gradients with no assembled matrix, with block Jacobi and multigrid at order 1");
POLYVEM_STAGE("solve", "matrix_free", TwoLevelSolver, "The same as two_level, so that a sweep may include order 1");

} // namespace polyvem

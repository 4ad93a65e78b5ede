#include "stages/numerics/solvers/methods.hpp"
#include "stages/numerics/solvers/solver_stage.hpp"

namespace polyvem {
namespace {

struct JacobiSolver : solvers::IterativeStage {
    solvers::Solver prepare(const solvers::SystemSource& source, const SystemMatrix& matrix) const {
        return make_solver(source.system(&matrix), {solvers::jacobi_method()});
    }
};

} // namespace

POLYVEM_STAGE("solve", "cg", JacobiSolver, "Conjugate gradients on the assembled matrix, with Jacobi");
POLYVEM_STAGE("solve", "reference", JacobiSolver, "The same as cg, which is the plainest solver for any size");

} // namespace polyvem

#include "stages/numerics/solvers/methods.hpp"
#include "stages/numerics/solvers/solver_stage.hpp"

namespace polyvem {
namespace {

struct DirectSolver : solvers::SolvingStage {
    solvers::Solver prepare(const solvers::SystemSource& source, const SystemMatrix& matrix) const {
        return {source.system(&matrix), {solvers::direct_method()}, {.tolerance = 1e-13}};
    }
};

} // namespace

POLYVEM_STAGE("solve", "direct", DirectSolver, "Sparse factors of any matrix, by MUMPS or, if it is small, by Eigen");

} // namespace polyvem

#include "framework/pipeline/stage.hpp"
#include "stages/numerics/linear/conjugate_gradients.hpp"

namespace polyvem {
namespace {

struct JacobiSolver : IterationOptions {
    void operator()(const SystemData& data, const SystemMatrix& matrix, Solution& solution) const {
        const SetupTimer setup;
        const auto product = [&](const DofVector& in, DofVector& out) { return multiply(matrix, in, out); };
        const DofVector diagonal = diagonal_of(matrix);
        const ReducedSystem system(data, product, diagonal);
        solution = conjugate_gradients(system, Jacobi(system.diagonal(), system.fixed()), *this, "cg", setup);
    }
};

} // namespace

POLYVEM_STAGE("solve", "cg", JacobiSolver, "Conjugate gradients on the assembled matrix, with Jacobi");
POLYVEM_STAGE("solve", "reference", JacobiSolver, "The same as cg, which is the plainest solver for any size");

} // namespace polyvem

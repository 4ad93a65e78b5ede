#include "stages/numerics/linear/boomeramg.hpp"
#include "framework/pipeline/stage.hpp"
#include "stages/numerics/linear/conjugate_gradients.hpp"

namespace polyvem {
namespace {

struct BoomerAmgSolver : IterationOptions, AmgOptions {
    static void describe(Options<BoomerAmgSolver>& options) {
        IterationOptions::describe(options);
        AmgOptions::describe(options);
    }

    void operator()(const SystemData& data, const SystemMatrix& matrix, Solution& solution) const {
        const SetupTimer setup;
        const auto product = [&](const DofVector& in, DofVector& out) { return multiply(matrix, in, out); };
        const DofVector diagonal = diagonal_of(matrix);
        const ReducedSystem system(data, product, diagonal);
        solution = conjugate_gradients(system, BoomerAmg(matrix, system.fixed(), system.sharing(), *this), *this,
                                       "boomeramg", setup);
    }
};

} // namespace

POLYVEM_STAGE("solve", "boomeramg", BoomerAmgSolver, "Conjugate gradients on the assembled matrix, with BoomerAMG");

} // namespace polyvem

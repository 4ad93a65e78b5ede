#include "stages/numerics/linear/boomeramg.hpp"
#include "framework/pipeline/stage.hpp"
#include "stages/components/orders.hpp"
#include "stages/numerics/linear/conjugate_gradients.hpp"

namespace polyvem {
namespace {

struct BoomerAmgSolver : IterationOptions, AmgOptions {
    static constexpr OnlyFor only_for = first_order;

    template <class Stage>
    static void describe(Options<Stage>& options) {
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

/// So many of these unknowns lie between ranks that Gauss-Seidel weakens there, and aggressive coarsening with it.
struct HigherOrderBoomerAmgSolver : BoomerAmgSolver {
    static constexpr OnlyFor only_for = higher_orders;

    HigherOrderBoomerAmgSolver() {
        smoother = "chebyshev";
        aggressive_levels = 0;
    }
};

} // namespace

POLYVEM_STAGE("solve", "boomeramg", BoomerAmgSolver, "Conjugate gradients on the assembled matrix, with BoomerAMG");
POLYVEM_STAGE("solve", "boomeramg", HigherOrderBoomerAmgSolver,
              "Conjugate gradients on the assembled matrix, with BoomerAMG");

} // namespace polyvem

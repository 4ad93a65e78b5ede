#include "stages/numerics/linear/conjugate_gradients.hpp"

#include "stages/numerics/solvers/solver.hpp"
#include "stages/numerics/spaces/levels.hpp"

namespace polyvem {
namespace {

class ReducedOperator : public solvers::Operator {
public:
    explicit ReducedOperator(const ReducedSystem& system) : system_(system) {}

    double multiply(const DofVector& in, DofVector& out) const override { return system_.matrix()(in, out); }
    DofVector diagonal() const override { return DofVector(Array<double>::copy_of(system_.own_diagonal())); }
    const SparseMatrix& matrix() const override { throw RunError("a ReducedSystem has no assembled matrix"); }
    std::vector<DofVector> near_null_space() const override { return spaces::constants_of(system_.dofs()); }

private:
    const ReducedSystem& system_;
};

} // namespace

Solution conjugate_gradients(const ReducedSystem& system, LinearMap preconditioner, const IterationOptions& options,
                             const std::string& solver, const SetupTimer& setup) {
    const double setup_seconds = setup.seconds();
    const solvers::Method method{solver, [&](const solvers::System&) { return preconditioner; }};
    solvers::Outcome outcome =
        solvers::Solver({std::make_unique<ReducedOperator>(system), system.sharing(),
                         DofMask(Array<std::uint8_t>::copy_of(system.fixed())), solvers::Kind::definite},
                        {method}, options)
            .solve({system.right_hand_side(), DofVector(system.fixed().size(), 0.0)});
    Solution solution{.values = std::move(outcome.solution.values),
                      .solver = solver,
                      .residual = outcome.residual,
                      .history = std::move(outcome.history),
                      .setup_seconds = setup_seconds};
    system.complete(solution);
    return solution;
}

} // namespace polyvem

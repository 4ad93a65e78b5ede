#include "stages/numerics/solvers/solver_stage.hpp"

#include "stages/numerics/equations/right_hand_side.hpp"
#include "stages/numerics/solvers/methods.hpp"

namespace polyvem::solvers {

void SolvingStage::operator()(const contract::Prepared<Solver>& solver, const SystemData& data,
                              Solution& solution) const {
    const equations::WholeLoad load(data);
    Outcome outcome = solver->solve({load.values, data.dirichlet.values});
    solution = {.values = std::move(outcome.solution.values),
                .solver = outcome.method,
                .free_unknowns = equations::count_free_unknowns(data),
                .residual = outcome.residual,
                .history = std::move(outcome.history),
                .setup_seconds = outcome.setup_seconds,
                .imbalance = load.imbalance,
                .rest = std::move(outcome.solution.rest),
                .checked = true};
    equations::set_floating_means(data, solution);
}

Solver IterativeStage::make_solver(System system, std::vector<Method> methods) const {
    if (fallback) {
        methods.push_back(direct_method());
    } else {
        methods.resize(1);
    }
    return {std::move(system), std::move(methods), *this};
}

} // namespace polyvem::solvers

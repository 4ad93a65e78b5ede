#pragma once

#include "stages/numerics/equations/diffusion_operator.hpp"
#include "stages/numerics/solvers/solver.hpp"

// The bases of the implementations of `solve`. Each has a `prepare` that sets a Solver up, so a sweep that changes only
// the source keeps it.

namespace polyvem::solvers {

/// A view of all that decides the matrix on the free unknowns.
struct SystemSource {
    using Reads = std::tuple<const equations::DiffusionOperator&, const Dirichlet&, const FloatingParts&>;

    equations::DiffusionOperator diffusion;
    const Dirichlet& dirichlet;
    const FloatingParts& floating;

    System system(const SystemMatrix* assembled = nullptr) const {
        return diffusion.system(fixed_unknowns(dirichlet, floating), assembled);
    }
};

struct SolvingStage {
    void operator()(const contract::Prepared<Solver>& solver, const SystemData& data, Solution& solution) const;
};

struct IterativeStage : SolvingStage, IterationOptions {
    bool fallback = false;

    template <class Stage>
    static void describe(Options<Stage>& options) {
        IterationOptions::describe(options);
        options.add("fallback", &IterativeStage::fallback, "If it stalls, move on to a sturdier solver");
    }

    /// With `fallback`, the methods after the first and then the direct one stand by.
    Solver make_solver(System system, std::vector<Method> methods) const;
};

/// A solver in one function. `Derived` has
///
///     static constexpr const char* name
///     auto set_up(const System& system) const
///
/// which returns a callable `(const DofVector& in, DofVector& out)` that makes `out` roughly the solution for the
/// right-hand side `in`. That preconditions conjugate gradients, so it must be symmetric unless the system is general.
/// `in` is zero at fixed unknowns, and `out` is ignored there.
template <class Derived>
struct SolverStage : IterativeStage {
    Solver prepare(const SystemSource& source, const SystemMatrix& matrix) const {
        const auto set_up = [this](const System& system) -> Preconditioner {
            const auto& self = static_cast<const Derived&>(*this);
            const auto inverse = std::make_shared<decltype(self.set_up(system))>(self.set_up(system));
            return [inverse, &system](const DofVector& in, DofVector& out) {
                for_each(out.ids(), [&](DofId dof) { out[dof] = 0; });
                (*inverse)(in, out);
                return reduce(in.ids(), 0.0, [&](DofId dof) {
                    out[dof] = system.fixed[dof] != 0 ? 0 : out[dof];
                    return in[dof] * out[dof];
                });
            };
        };
        return make_solver(source.system(&matrix), {{Derived::name, set_up}});
    }
};

} // namespace polyvem::solvers

#include "stages/numerics/solvers/methods.hpp"

#include "stages/numerics/solvers/factors.hpp"

namespace polyvem::solvers {

Method jacobi_method() {
    return {"cg", [](const System& system) { return make_preconditioner<Jacobi>(system.diagonal(), system.fixed); }};
}

Method boomeramg_method(const AmgOptions& options) {
    return {"boomeramg", [options](const System& system) {
                return make_preconditioner<BoomerAmg>(system.matrix(), system.fixed, system.sharing, options);
            }};
}

Method direct_method() {
    return {"direct",
            [](const System& system) {
                return make_preconditioner<Factors>(system.matrix(), system.fixed, system.sharing, system.kind);
            },
            true};
}

} // namespace polyvem::solvers

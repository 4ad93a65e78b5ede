#include "stages/numerics/linear/boomeramg.hpp"

#include "tests/support/grid_systems.hpp"

#include <doctest/doctest.h>

#include <cmath>

namespace polyvem {

TEST_CASE("a cycle of BoomerAMG is symmetric and positive, wherever the coarsening ends") {
    const test::GridSystem grid({.side = 14});
    DofVector u(grid.fixed.size());
    DofVector v(grid.fixed.size());
    for (const DofId dof : u.ids()) {
        u[dof] = grid.fixed[dof] != 0 ? 0 : std::sin(0.01 * dof.value);
        v[dof] = grid.fixed[dof] != 0 ? 0 : 1 + std::cos(0.7 * dof.value);
    }
    for (const std::string& smoother : AmgOptions::smoothers()) {
        for (const int levels : {1, 2, 3, 25}) {
            CAPTURE(smoother);
            CAPTURE(levels);
            const BoomerAmg cycle(grid.matrix, grid.fixed, grid.sharing,
                                  {.aggressive_levels = 0, .smoother = smoother, .max_levels = levels});
            DofVector of_u(u.size());
            DofVector of_v(u.size());
            const double scale = std::sqrt(cycle(u, of_u)) * std::sqrt(cycle(v, of_v));
            CHECK(std::abs(dot(v, of_u) - dot(u, of_v)) < 1e-12 * scale);
        }
    }
}

} // namespace polyvem

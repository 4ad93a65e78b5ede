#include "framework/pipeline/stage.hpp"
#include "stages/components/dofs.hpp"
#include "stages/components/orders.hpp"

#include <fmt/core.h>

namespace polyvem {
namespace {

constexpr std::size_t direct_below = 2000;

bool suits_direct(const Dofs& dofs) {
    return dofs.size() < direct_below && rank_count() == 1;
}

Choice direct_for(const Dofs& dofs) {
    return {"direct", fmt::format("{} are fewer than {}", counted(dofs.size(), "unknown"), direct_below)};
}

struct AutomaticSolver {
    static constexpr OnlyFor only_for = first_order;

    static std::vector<std::string> candidates() { return {"direct", "boomeramg", "matrix_free"}; }

    Choice operator()(const Dofs& dofs) const {
        constexpr double matrix_free_from = 1.6;
        if (suits_direct(dofs)) {
            return direct_for(dofs);
        }
        const double per_cell =
            static_cast<double>(dofs.size_on_all_ranks()) / static_cast<double>(over_ranks(dofs.cells().size()));
        if (per_cell >= matrix_free_from) {
            return {"matrix_free",
                    fmt::format("with {:.1f} vertices to a cell, the graph of cells is the smaller problem", per_cell)};
        }
        return {"boomeramg", fmt::format("with {:.1f} vertices to a cell, the assembled matrix is small", per_cell)};
    }
};

struct AutomaticHigherOrderSolver {
    static constexpr OnlyFor only_for = higher_orders;

    static std::vector<std::string> candidates() { return {"direct", "two_level"}; }

    Choice operator()(const Dofs& dofs) const {
        return suits_direct(dofs) ? direct_for(dofs)
                                  : Choice{"two_level", "above order 1 the assembled matrix would be large"};
    }
};

} // namespace

POLYVEM_STAGE(
    "solve", "auto", AutomaticSolver,
    "direct below 2,000 unknowns on one rank, then matrix_free if there are many vertices to a cell, else boomeramg");
POLYVEM_STAGE("solve", "auto", AutomaticHigherOrderSolver, "direct below 2,000 unknowns on one rank, then two_level");

} // namespace polyvem

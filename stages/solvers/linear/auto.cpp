#include "framework/pipeline/stage.hpp"
#include "stages/components/orders.hpp"
#include "stages/components/projectors.hpp"
#include "stages/numerics/linear/conjugate_gradients.hpp"

#include <fmt/core.h>

namespace polyvem {
namespace {

/// A view of what the choice depends on.
struct SolverClues {
    using Reads = std::tuple<const Dofs&, const CellStabilization&, const contract::IfSwapped<SystemMatrix>&>;

    const Dofs& dofs;
    const CellStabilization& stabilization;
    contract::IfSwapped<SystemMatrix> own_matrix;

    /// Edges and dense matrices follow the stiff direction of flat cells, and so must the coarsening.
    bool has_couplings() const {
        const auto couples = [&](CellId cell) {
            return stabilization.edges_of(cell).empty() && stabilization.matrix_of(cell).empty() ? 0.0 : 1.0;
        };
        constexpr double rare = 0.03;
        return reduce_over_ranks(dofs.cells(), 0.0, couples) > rare * over_ranks(dofs.cells().size());
    }
};

struct AutomaticChoice : IterationOptions {
    bool fallback = true;

    template <class Stage>
    static void describe(Options<Stage>& options) {
        IterationOptions::describe(options);
        options.add("fallback", &AutomaticChoice::fallback, "If the choice stalls, move on to a sturdier solver");
    }

    /// The choices that hold at any order.
    static std::optional<Choice> choose_early(const SolverClues& clues) {
        constexpr std::size_t direct_below = 2000;
        if (clues.dofs.size() < direct_below && rank_count() == 1) {
            return Choice{"direct",
                          fmt::format("{} are fewer than {}", counted(clues.dofs.size(), "unknown"), direct_below)};
        }
        if (clues.own_matrix.value != nullptr) {
            return Choice{"boomeramg", "the matrix is that of the chosen assembly", gentle_coarsening()};
        }
        return std::nullopt;
    }

    static Node gentle_coarsening() { return Node::map({{"aggressive_levels", 0}}); }
};

struct AutomaticSolver : AutomaticChoice {
    static constexpr OnlyFor only_for = first_order;

    static std::vector<std::string> candidates() { return {"direct", "boomeramg", "matrix_free", "multigrid"}; }

    Choice operator()(const SolverClues& clues) const {
        constexpr double matrix_free_from = 0.8;
        if (const std::optional<Choice> choice = choose_early(clues)) {
            return *choice;
        }
        if (clues.has_couplings()) {
            return {"boomeramg", "the stabilization has directions, which the assembled matrix shows",
                    gentle_coarsening()};
        }
        const double per_cell = static_cast<double>(clues.dofs.size_on_all_ranks()) /
                                static_cast<double>(over_ranks(clues.dofs.cells().size()));
        if (per_cell >= matrix_free_from) {
            return {
                "matrix_free",
                fmt::format("with {:.1f} vertices to a cell, the graph of cells is sparser than the matrix", per_cell)};
        }
        return {rank_count() == 1 ? "multigrid" : "boomeramg",
                fmt::format("with {:.1f} vertices to a cell, the assembled matrix is small", per_cell)};
    }
};

struct AutomaticHigherOrderSolver : AutomaticChoice {
    static constexpr OnlyFor only_for = higher_orders;

    static std::vector<std::string> candidates() { return {"direct", "two_level", "boomeramg"}; }

    Choice operator()(const SolverClues& clues) const {
        return choose_early(clues).value_or(Choice{"two_level", "above order 1 the assembled matrix would be large",
                                                   clues.has_couplings() ? gentle_coarsening() : Node()});
    }
};

} // namespace

POLYVEM_STAGE("solve", "auto", AutomaticSolver,
              "direct below 2,000 unknowns on one rank, then matrix_free on round cells, but multigrid on tetrahedra "
              "on one rank, else boomeramg");
POLYVEM_STAGE("solve", "auto", AutomaticHigherOrderSolver, "direct below 2,000 unknowns on one rank, then two_level");

} // namespace polyvem

#include "framework/pipeline/stage.hpp"
#include "stages/equations/general/quadrature.hpp"
#include "stages/numerics/equations/solution_size.hpp"
#include "stages/numerics/results/of_statement.hpp"

namespace polyvem::equations {
namespace {

struct GeneralErrors : IntegratingStage<2> {
    static constexpr std::string_view only_in = cases::general_solution;

    void operator()(const Statement& statement, const Context& context, const State& state, Errors& errors,
                    SolutionSize& size) const {
        size = size_of_solution(state.values, statement.exact);
        errors = measure_errors(statement, context, instant_of(state), degree_at("error_norms", context.cells.order()));
    }
};

struct GeneralFluxes {
    static constexpr std::string_view only_in = cases::general_solution;

    void operator()(const Equation& equation, const State& state, BoundaryTotals& totals) const {
        totals = boundary_totals(Discretization(equation), instant_of(state));
    }
};

struct GeneralResultFields {
    static constexpr std::string_view only_in = cases::general_solution;

    void operator()(const Statement& statement, const Context& context, const Scheme& scheme, const State& state,
                    results::Fields& fields) const {
        fields = result_fields(statement, context, scheme, instant_of(state));
    }
};

struct FieldsOfModes {
    static constexpr std::string_view only_in = cases::eigenvalues;

    void operator()(const Statement& statement, const Context& context, const State& state,
                    results::Fields& fields) const {
        fields.by_name = true;
        for (std::size_t mode = 0; mode < state.modes.shapes.size(); ++mode) {
            for (results::NamedField& field : fields_of_unknowns(statement, context, {&state.modes.shapes[mode]})) {
                field.name =
                    "mode_" + std::to_string(mode + 1) + (statement.quantities.size() > 1 ? '_' + field.name : "");
                fields.list.push_back(std::move(field));
            }
        }
        // A constant or a rigid motion would show nothing.
        const auto* moving = std::ranges::find_if(state.eigenvalues, [](double value) { return value != 0; });
        if (moving != state.eigenvalues.end()) {
            fields.pictured = (moving - state.eigenvalues.begin()) * statement.quantities.size();
        }
    }
};

} // namespace

POLYVEM_STAGE("error_norms", "reference", GeneralErrors, "Of all unknowns together");
POLYVEM_STAGE("fluxes", "reference", GeneralFluxes, "The fluxes and reactions that the discrete equations conserve");
POLYVEM_STAGE("result_fields", "reference", GeneralResultFields,
              "The unknowns, and what the equation derives from them");
POLYVEM_STAGE("result_fields", "reference", FieldsOfModes, "The modes");

} // namespace polyvem::equations

#include "framework/pipeline/stage.hpp"
#include "stages/components/orders.hpp"
#include "stages/spaces/stabilization/dofi.hpp"
#include "stages/spaces/stabilization/edge_forms.hpp"
#include "stages/spaces/stabilization/scale.hpp"

#include <fmt/core.h>

namespace polyvem {
namespace {

template <class Forms, const OnlyFor& Orders>
struct AutomaticStabilization : ScaledStabilization {
    static constexpr OnlyFor only_for = Orders;

    void operator()(const Forms& forms, CellStabilization& stabilization) const {
        const spaces::ShapeSurvey survey = spaces::survey_shapes(forms.geometry, forms.coefficients);
        const std::int64_t unsuited = survey.unsuited_cells;
        if (unsuited == 0) {
            stabilization.weight = dofi_weights(forms.dofs, forms.geometry, forms.coefficients, scale);
            stabilization.suits_cells = scale == 1;
            note("stabilization: auto chose dofi: no cell is flat, even allowing for anisotropic diffusion");
            return;
        }
        const auto is_unsuited = [&](CellId cell) {
            return survey.is_unsuited({forms.geometry, forms.coefficients, cell});
        };
        stabilization = edge_or_dofi(forms, is_unsuited, scale);
        const std::int64_t round = survey.cells - unsuited;
        note(fmt::format(
            "stabilization: auto chose edge{}: {}",
            round == 0 ? "" : fmt::format(" in {} and dofi in {}", counted(unsuited, "cell"), round),
            survey.flat_cells == 0
                ? "the cells are thin where the diffusion is weak"
                : fmt::format("allowing for anisotropic diffusion, cells are up to {:.3g} times as long as thick",
                              survey.worst_aspect)));
    }
};

using FirstOrderAutomatic = AutomaticStabilization<FirstOrderEdgeForms, first_order>;
using HigherOrderAutomatic = AutomaticStabilization<HigherOrderEdgeForms, higher_orders>;

constexpr const char* automatic_rule =
    "Takes edge in cells that are flat, or that an anisotropic diffusion makes act so, and dofi in the others";

} // namespace

POLYVEM_STAGE("stabilization", "auto", FirstOrderAutomatic, automatic_rule);
POLYVEM_STAGE("stabilization", "auto", HigherOrderAutomatic, automatic_rule);

} // namespace polyvem

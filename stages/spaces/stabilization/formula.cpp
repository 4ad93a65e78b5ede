#include "framework/expression/formula.hpp"
#include "framework/pipeline/stage.hpp"
#include "stages/components/conditions.hpp"
#include "stages/components/geometry.hpp"
#include "stages/components/projectors.hpp"
#include "stages/components/topology.hpp"
#include "stages/numerics/fields/formula_owners.hpp"
#include "stages/numerics/fields/formulas.hpp"
#include "stages/numerics/fields/scope.hpp"
#include "stages/spaces/stabilization/scale.hpp"

#include <fmt/core.h>

#include <numeric>

namespace polyvem {
namespace {

/// The formula sees the cell as if its diffusion were 1, and the weight is then scaled with the diffusion. So `h` is
/// dofi, `max(h, diagonal)` is diagonal and `mean_diagonal` is trace, for any problem.
struct FormulaStabilization : ScaledStabilization {
    Node weight = "h";

    static void describe(Options<FormulaStabilization>& options) {
        options.add(
            "weight", &FormulaStabilization::weight,
            "A formula in h, volume, diagonal, mean_diagonal, unknowns and fields; it is multiplied by the diffusion");
        ScaledStabilization::describe(options);
    }

    static inline const std::vector<std::string> variables = {"h", "volume", "diagonal", "mean_diagonal", "unknowns"};

    Formula parsed(fields::Scope& scope) const {
        Node named = weight;
        named.path = "pipeline.stabilization.weight";
        return scope.parse(named, variables);
    }

    fields::Wanted wanted() const {
        fields::Scope scope;
        parsed(scope);
        return scope.wanted();
    }

    void validate(const Node& /*section*/) const { wanted(); }

    void operator()(const Topology& topology, const CellGeometry& cells, const CellCoefficients& coefficients,
                    const CellConsistency& consistency, const fields::Values* field_values,
                    CellStabilization& stabilization) const {
        fields::Scope scope;
        const fields::Formulas formula({parsed(scope)}, field_values, topology, variables.size());
        stabilization.weight = Ragged<CellId, double>(consistency.diagonal.rows);
        for_each(cells.ids(), [&](CellId cell) {
            const std::span<const double> diagonal = consistency.diagonal[cell];
            const double diffusion = coefficients.diffusion[cell];
            const auto unknowns = static_cast<double>(diagonal.size());
            const double mean = std::accumulate(diagonal.begin(), diagonal.end(), 0.0) / unknowns;
            const fields::Local local = formula.on(cell);
            for (std::size_t i = 0; i < diagonal.size(); ++i) {
                const double value =
                    local.at(cells.centroid[cell], std::array{cells.diameter[cell], cells.volume[cell],
                                                              diagonal[i] / diffusion, mean / diffusion, unknowns});
                if (value < 0) {
                    weight.fail(fmt::format("a weight must not be negative, and '{}' is {:.6g} in cell {} at {}",
                                            weight.text(), value, topology.cell_number[cell],
                                            to_string(cells.centroid[cell])));
                }
                stabilization.weight[cell][i] = scale * diffusion * value;
            }
        });
    }
};

[[maybe_unused]] const bool stabilization_uses_fields = [] {
    fields::formula_owners().push_back([](const Pipeline& pipeline) {
        const ConfiguredStage* stage = pipeline.find("stabilization");
        const bool is_this = stage != nullptr && stage->implementation->built_in && stage->use() == "formula";
        return is_this ? static_cast<const FormulaStabilization*>(stage->instance.get())->wanted() : fields::Wanted();
    });
    return true;
}();

} // namespace

POLYVEM_STAGE("stabilization", "formula", FormulaStabilization, "A weight that is typed in the config");

} // namespace polyvem

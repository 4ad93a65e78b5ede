// Before any stage runs: where the problem's formulas may jump, for the stages that cut the mesh.

#include "framework/pipeline/hooks.hpp"
#include "framework/support/text.hpp"
#include "stages/components/problem.hpp"
#include "stages/components/reshaping.hpp"
#include "stages/components/statement.hpp"
#include "stages/domain/fields/sources.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace polyvem::fields {
namespace {

/// Null also if a program has another struct of this name.
template <Component T>
const T* own_setting(const Pipeline& pipeline) {
    const AnyComponent* found = pipeline.given.find(component_type<T>);
    return found != nullptr && *found->type->type == typeid(T) ? pipeline.given.find<T>() : nullptr;
}

bool reads_borders(const ConfiguredStage& stage) {
    return std::ranges::any_of(stage.implementation->accesses, [](const Access& access) {
        return *access.component->type == typeid(reshaping::Borders);
    });
}

/// With those of the exact solution, from which data are derived.
std::vector<Formula> switches_of(const Problem& problem, const equations::Statement* statement) {
    std::vector<Formula> switches = problem.wanted_fields.switches;
    for (const std::optional<Formula>& exact : statement != nullptr ? statement->exact : std::vector{problem.exact}) {
        std::ranges::copy(exact.value_or(Formula()).switches(), std::back_inserter(switches));
    }
    return switches;
}

void plan_borders(Pipeline& pipeline) {
    const auto* problem = own_setting<Problem>(pipeline);
    if (problem == nullptr || std::ranges::none_of(pipeline.stages, reads_borders)) {
        return;
    }
    reshaping::Borders borders;
    std::set<std::string> structures;
    for (const Formula& part : switches_of(*problem, own_setting<equations::Statement>(pipeline))) {
        if (part.fields().empty() && part.degree_from(3) == 0 && structures.insert(part.structure()).second) {
            borders.switches.push_back(part);
        }
    }
    for (const Mention& mention : problem->wanted_fields.mentions) {
        const Declaration* declared = declaration_for(mention.name, problem->wanted_fields.declarations);
        if (declared == nullptr || declared->file.empty()) {
            borders.arrays.push_back(declared != nullptr ? declared->array : mention.name);
        } else if (!declared->per_point) {
            borders.are_all_faces = true;
        }
    }
    pipeline.setting_texts[std::string(reshaping::Borders::component_name)] =
        fmt::format("{} {} {}", fmt::join(structures, ""), join(borders.arrays, "\n"), borders.are_all_faces);
    pipeline.given.put(std::move(borders));
}

[[maybe_unused]] const bool borders_are_planned = [] {
    detail::pipeline_hooks().complete.push_back(plan_borders);
    return true;
}();

} // namespace
} // namespace polyvem::fields

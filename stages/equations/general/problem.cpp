// Decides which case a run is, and in the general case reads `problem` as a Statement.

#include "framework/config/yaml.hpp"
#include "framework/pipeline/pipeline.hpp"
#include "framework/support/log.hpp"
#include "framework/world/renamed.hpp"
#include "stages/components/analysis.hpp"
#include "stages/components/cases.hpp"
#include "stages/numerics/equations/problem_selectors.hpp"
#include "stages/numerics/general/integrands.hpp"
#include "stages/numerics/reading/statement_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

namespace polyvem::equations {
namespace {

/// A program with a registry of its own may lack the setting.
template <class T>
T setting_or_default(const Pipeline& pipeline) {
    const T* found = pipeline.given.find<T>();
    return found != nullptr ? *found : T();
}

Problem outline_of(const Statement& statement) {
    Problem outline{.wanted_fields = statement.wanted_fields};
    for (std::size_t index = 0; index < statement.materials.size(); ++index) {
        outline.materials.push_back(statement.diffusion_cells.empty() ? Material{{}, {{1.0}}}
                                                                      : statement.diffusion_cells[index]);
        outline.materials.back().selector = statement.materials[index].selector;
    }
    for (const Statement::Condition& condition : statement.conditions) {
        const bool is_left_alone = condition.selector.entry.is_null() && condition.type == "neumann";
        const std::vector<Formula> zeros(outline.materials.size());
        outline.conditions.push_back(
            {condition.selector, BoundaryType::neumann, zeros, {}, zeros, {}, is_left_alone ? "free" : condition.type});
    }
    return outline;
}

/// Differs whenever the matrix or the constraints of a linear statement may.
std::string text_without_loads(const Statement& statement) {
    std::string text = statement.diffusion_cells.empty() ? "pointwise" : "cells";
    const auto add_selector = [&](const Selector& selector) {
        text += to_inline_yaml(Node::list(selector.labels)) + selector.description +
                selector.where.value_or(1.0).structure();
    };
    const auto add_term = [&](const Formula& term) { text += part_of(term, Terms::with_unknowns).structure(); };
    for (const Statement::Material& material : statement.materials) {
        add_selector(material.selector);
        for (const Law& law : material.laws) {
            std::ranges::for_each(std::array{law.flux[0], law.flux[1], law.flux[2], law.source}, add_term);
            text += law.capacity.structure() + (law.stiffness ? law.stiffness->structure() : "");
        }
        for (const Requirement& requirement : material.requirements) {
            for (const Formula& formula : requirement.formulas) {
                text += formula.structure();
            }
        }
    }
    for (const Statement::Condition& condition : statement.conditions) {
        add_selector(condition.selector);
        text += condition.type;
        for (const std::optional<Formula>& value : condition.fixed) {
            text += value ? value->structure() : "free";
        }
        for (const std::vector<Formula>& fluxes : condition.flux) {
            std::ranges::for_each(fluxes, add_term);
        }
    }
    return text;
}

void add_cases(const Input& input, const Statement& statement, Pipeline& pipeline) {
    pipeline.cases.emplace_back(cases::general);
    pipeline.cases.emplace_back(statement.diffusion_cells.empty() ? cases::pointwise : cases::diffusion_cells);
    pipeline.cases.emplace_back(input.is_for_eigenvalues ? cases::eigenvalues : cases::general_solution);
    if (input.is_in_time) {
        pipeline.cases.emplace_back(cases::time);
    }
    if (statement.has_exact()) {
        pipeline.cases.emplace_back("problem.exact");
    }
    if (!statement.point_sources.empty()) {
        pipeline.cases.emplace_back("problem.point_sources");
    }
}

/// Eigenvalues belong to the equation without its data.
void note_unused_data(const Statement& statement) {
    const auto is_load = [](const Formula& term) { return !is_zero(part_of(term, Terms::without_unknowns)); };
    const auto has_load = [&](const Law& law) { return is_load(law.source) || std::ranges::any_of(law.flux, is_load); };
    bool has_loads = !statement.point_sources.empty();
    bool has_values = false;
    for (const Statement::Material& material : statement.materials) {
        has_loads = has_loads || std::ranges::any_of(material.laws, has_load);
    }
    for (const Statement::Condition& condition : statement.conditions) {
        for (const std::vector<Formula>& fluxes : condition.flux) {
            has_loads = has_loads || std::ranges::any_of(fluxes, is_load);
        }
        for (const std::optional<Formula>& value : condition.fixed) {
            has_values = has_values || (value && !is_zero(*value) && !condition.selector.entry.is_null());
        }
    }
    if (has_loads) {
        note("sources, loads and given fluxes are not used: they have no effect on eigenvalues");
    }
    if (has_values) {
        note("the values of dirichlet entries are not used: modes are 0 there");
    }
    if (statement.has_exact()) {
        note("the exact solution is not used for eigenvalues, except that modes are 0 on the boundary that no entry "
             "takes");
    }
}

void give_statement(const Input& input, const EquationType& type, Node& resolved, Pipeline& pipeline) {
    Statement statement = type.read(input);
    resolved = input.section.is_null() ? Node::map() : input.section;
    if (input.section.find("fields") != nullptr) {
        resolved.at("fields") = fields::resolved_declarations(statement.wanted_fields);
    }
    add_cases(input, statement, pipeline);
    if (input.is_for_eigenvalues) {
        note_unused_data(statement);
    }

    const std::string kind = fmt::format("{} {} {} ", type.name, input.is_in_time, input.is_for_eigenvalues);
    const std::string whole = kind + to_inline_yaml(resolved);
    const std::string without_loads = statement.is_linear ? kind + text_without_loads(statement) : whole;
    const std::string name(detail::as_named_now(component_type<Statement>).name);
    pipeline.setting_texts[name] = pipeline.setting_texts["problem"] = whole;
    for (const std::string& aspect : {fmt::format("{}/{}", name, StatementWithoutLoads::aspect),
                                      fmt::format("problem/{}", ProblemWithoutSource::aspect),
                                      fmt::format("problem/{}", ProblemSelectors::aspect)}) {
        pipeline.setting_texts[aspect] = without_loads;
    }
    pipeline.given.put(outline_of(statement));
    pipeline.given.put(std::move(statement));
}

/// Whether a text in or below the node has this name, other than within a longer word.
bool has_word(const Node& node, const std::string& name) {
    const std::string text = ' ' + node.text() + ' ';
    const auto goes_on = [&](std::size_t at) {
        return text[at] == '_' || std::isalnum(static_cast<unsigned char>(text[at])) != 0;
    };
    for (std::size_t at = text.find(name, 1); at < text.size() - 1; at = text.find(name, at + 1)) {
        if (!goes_on(at - 1) && !goes_on(at + name.size())) {
            return true;
        }
    }
    return std::ranges::any_of(node.children(), [&](const Node& child) { return has_word(child, name); });
}

/// A misspelt name in --set or in a sweep makes such a constant.
void note_unused_constants(const Node& problem) {
    if (const Node* constants = problem.find("constants")) {
        for (const Node::Key& key : constants->keys()) {
            if (!key.name.empty() && !has_word(problem, key.name)) {
                note(fmt::format("{}: problem.constants.{} is not used: no formula names it", key.where.to_string(),
                                 key.name));
            }
        }
    }
}

} // namespace
} // namespace polyvem::equations

namespace polyvem {

bool Problem::read_with_others(const Node& node, Node& resolved, Pipeline& pipeline) {
    using namespace equations;
    const std::string name = setting_or_default<EquationName>(pipeline).name;
    const auto time = setting_or_default<Time>(pipeline);
    const Input input{node, time.is_wanted(), setting_or_default<WantedEigenvalues>(pipeline).is_wanted()};
    if (input.is_in_time && input.is_for_eigenvalues) {
        time.entry.fail("a run has either 'time' or 'eigenvalues'");
    }
    note_unused_constants(node);
    // The last one, so that a plugin's name wins.
    const auto type = std::ranges::find(equation_types().rbegin(), equation_types().rend(), name, &EquationType::name);
    pipeline.cases.push_back(name);
    const bool is_general = type->is_general == nullptr || type->is_general(input);
    if (is_general) {
        give_statement(input, *type, resolved, pipeline);
    } else {
        pipeline.cases.emplace_back(cases::steady_diffusion);
        pipeline.cases.emplace_back(cases::diffusion_cells);
    }
    if (!is_general || pipeline.given.get<Statement>().is_linear) {
        const auto newton = setting_or_default<NewtonOptions>(pipeline);
        note_unused(&newton.entry, "the problem is linear");
    }
    return is_general;
}

} // namespace polyvem

#include "framework/pipeline/pipeline.hpp"

#include "framework/config/tree.hpp"
#include "framework/config/yaml.hpp"
#include "framework/pipeline/catalog.hpp"
#include "framework/pipeline/plugins.hpp"
#include "framework/pipeline/stage_keys.hpp"
#include "framework/pipeline/stage_section.hpp"
#include "framework/support/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace polyvem {
namespace {

void check_sections(const Node& config, const std::vector<StageDeclaration>& stages, const Registry& registry) {
    std::set<std::string> top_level{"pipeline", "sweep", "output", "plugins"};
    std::vector<std::string> stage_names;
    for (const Setting& setting : registry.settings) {
        top_level.insert(setting.key);
    }
    for (const StageDeclaration& stage : stages) {
        stage_names.push_back(stage.name);
        if (!stage.section.empty()) {
            top_level.insert(stage.section);
        }
    }
    for (const StageDeclaration& stage : stages) {
        const Node* misplaced =
            stage.section.empty() && !top_level.contains(stage.name) ? config.find(stage.name) : nullptr;
        if (misplaced != nullptr) {
            throw InputError(config.keys()[misplaced - config.children().data()].where,
                             fmt::format("unknown key '{}'; did you mean '{}'?", stage.name, config_key(stage)));
        }
        const Node* listed = stage.section.empty() ? nullptr : config.find_path("pipeline." + stage.name);
        if (listed != nullptr && !listed->children().empty()) {
            listed->fail(fmt::format("the options of this stage go in the top-level section '{}'", stage.section));
        } else if (listed != nullptr && listed->is_scalar()) {
            read_boolean(*listed);
        }
    }
    check_keys(config, {top_level.begin(), top_level.end()});
    if (const Node* pipeline = config.find("pipeline")) {
        check_keys(*pipeline, stage_names);
    }
}

Node read_settings(Pipeline& pipeline, const Node& config, const Registry& registry) {
    std::map<std::string, const Setting*> by_key;
    for (const Setting& setting : registry.settings) {
        by_key[setting.key] = &setting;
    }
    Node settings = Node::map();
    for (const auto& entry : by_key) {
        const Setting& setting = *entry.second;
        Node value;
        value.where = {config.where.file};
        value.path = setting.key;
        if (const Node* given = config.find(setting.key)) {
            value = *given;
        }
        Node resolved;
        with_comma_hint(value, [&] { pipeline.given.put(setting.read(value, resolved)); });
        pipeline.setting_texts[std::string(setting.component->name)] = to_inline_yaml(resolved);
        settings.at(setting.key) = std::move(resolved);
    }
    return settings;
}

void leave_out(Pipeline& pipeline, const StageSection& section, const std::string& reason) {
    for (const Implementation* entry : section.available()) {
        for (const std::string& component : accessed(*entry, Access::Mode::write)) {
            pipeline.absent_writers[component] = fmt::format("the stage '{}' {}", entry->stage, reason);
        }
    }
}

/// Adds the stage unless it is left out, and returns its part of the resolved config.
Node add_stage(Pipeline& pipeline, const StageDeclaration& declared, const Node& config, const Node& settings,
               const Registry& registry) {
    const Node* given = config.find_path(config_key(declared));
    const Node* listed = config.find_path("pipeline." + declared.name);
    const bool named = given != nullptr || listed != nullptr;
    const StageSection section(declared, given, settings, registry);
    for (const Node* place : {given, listed}) {
        if (place != nullptr && as_switch(*place) == false) {
            leave_out(pipeline, section, "is turned off");
            return false;
        }
    }
    if (section.available().empty() && (declared.standard || !named)) {
        return {};
    }
    const Node* condition = config.find_path(declared.only_with);
    if (!declared.only_with.empty() && (condition == nullptr || condition->is_null())) {
        leave_out(pipeline, section, "runs only with " + declared.only_with);
        if (named) {
            section.configure(section.selected());
            pipeline.notes.push_back(fmt::format("{} is left out: it needs {}", declared.name, declared.only_with));
        }
        return {};
    }
    if (!declared.standard && !named) {
        try {
            pipeline.stages.push_back(section.configure(section.selected()));
            pipeline.stages.back().role = ConfiguredStage::Role::reserve;
        } catch (const InputError&) {
            leave_out(pipeline, section, "needs options under 'pipeline'");
        }
        return {};
    }
    ConfiguredStage& stage = pipeline.stages.emplace_back(section.configure(section.selected()));
    if (declared.goal || !declared.standard) {
        stage.role = ConfiguredStage::Role::goal;
    }
    leave_out(pipeline, section, fmt::format("writes it only with another implementation than '{}'", stage.use()));
    for (std::string& remark : section.unused_options(stage)) {
        pipeline.notes.push_back(std::move(remark));
    }
    return section.resolved(stage);
}

std::string read_directory(const Node& config, const std::string& name) {
    const Node* given = config.find_path("output.directory");
    if (given != nullptr && read_text(*given).empty()) {
        given->fail("the name of the folder is empty");
    }
    return given != nullptr ? given->text() : "results/" + name;
}

} // namespace

const ConfiguredStage* Pipeline::find(std::string_view stage) const {
    const auto found = std::find_if(stages.begin(), stages.end(),
                                    [&](const ConfiguredStage& entry) { return entry.stage() == stage; });
    return found == stages.end() ? nullptr : &*found;
}

Pipeline configure_pipeline(const Experiment& experiment, std::size_t run) {
    const Registry& registry = experiment.registry();
    const Node config = experiment.config(run);
    const std::vector<StageDeclaration> stages = list_stages(registry);
    check_sections(config, stages, registry);

    Pipeline pipeline;
    pipeline.directory = read_directory(config, experiment.name());
    pipeline.config = Node::map();
    if (!loaded_plugins().empty()) {
        pipeline.config.at("plugins") = Node::list({loaded_plugins().begin(), loaded_plugins().end()});
    }
    const Node settings = read_settings(pipeline, config, registry);
    Node later = Node::map({{"pipeline", Node::map()}, {"output", Node::map({{"directory", pipeline.directory}})}});
    for (const StageDeclaration& stage : stages) {
        const Node resolved = add_stage(pipeline, stage, config, settings, registry);
        if (resolved.is_scalar() || (resolved.is_map() && stage.section.empty())) {
            later.at("pipeline").at(stage.name) = resolved;
        } else if (resolved.is_map()) {
            merge((stage.section == "output" ? later : pipeline.config).at(stage.section), resolved);
        }
    }
    merge(pipeline.config, settings);
    merge(pipeline.config, later);
    return pipeline;
}

} // namespace polyvem

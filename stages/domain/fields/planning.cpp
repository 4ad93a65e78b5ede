// What happens before any stage runs: the wishes of all formulas are collected, and checked as far as they can be.

#include "framework/config/yaml.hpp"
#include "framework/parallel/ranks.hpp"
#include "framework/pipeline/catalog.hpp"
#include "framework/pipeline/hooks.hpp"
#include "framework/support/log.hpp"
#include "stages/domain/fields/sources.hpp"
#include "stages/numerics/fields/formula_owners.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace polyvem::fields {
namespace {

template <Component T>
bool is_writer_of(const ConfiguredStage& stage) {
    return std::ranges::any_of(stage.implementation->accesses, [](const Access& access) {
        return access.mode == Access::Mode::write && *access.component->type == typeid(T);
    });
}

Wanted wishes_of_all(const Pipeline& pipeline) {
    Wanted all;
    for (const auto owner : formula_owners()) {
        const Wanted own = owner(pipeline);
        all.declarations.insert(all.declarations.end(), own.declarations.begin(), own.declarations.end());
        std::ranges::copy_if(own.mentions, std::back_inserter(all.mentions), [&](const Mention& mention) {
            return std::ranges::count(all.mentions, mention.name, &Mention::name) == 0;
        });
    }
    std::ranges::sort(all.mentions, {}, &Mention::name);
    for (Mention& mention : all.mentions) {
        for (const Declaration& declaration : all.declarations) {
            mention.other_names.push_back(declaration.name);
        }
    }
    return all;
}

/// Differs whenever the values may.
std::string text_of(const Wanted& wanted) {
    Node parts = Node::list();
    for (const Declaration& declaration : wanted.declarations) {
        parts.push_back(Node::list({declaration.name, declaration.file, declaration.entry}));
    }
    for (const Mention& mention : wanted.mentions) {
        parts.push_back(mention.name);
    }
    return to_inline_yaml(parts);
}

/// Without fields the stage stays out, so that the mesh is freed as soon as `topology` is done with it.
void plan_fields(Pipeline& pipeline) {
    Wanted wanted = wishes_of_all(pipeline);
    std::vector<Declaration> used;
    for (const Declaration& declaration : wanted.declarations) {
        if (!declaration.file.empty()) {
            pipeline.named_files.push_back(declaration.file);
        }
        if (std::ranges::any_of(wanted.mentions, [&](const Mention& mention) {
                return declaration_for(mention.name, wanted.declarations) == &declaration;
            })) {
            used.push_back(declaration);
        } else {
            pipeline.notes.push_back(fmt::format("{}: {} is not read: no formula names it, or a constant has its name",
                                                 declaration.entry.where.to_string(), declaration.entry.path));
        }
    }
    wanted.declarations = std::move(used);

    if (wanted.mentions.empty()) {
        return;
    }
    const auto stage = std::ranges::find_if(pipeline.stages, is_writer_of<Values>);
    if (stage != pipeline.stages.end() && stage->role == ConfiguredStage::Role::reserve) {
        stage->role = ConfiguredStage::Role::standard;
    }
    pipeline.setting_texts[std::string(Wanted::component_name)] = text_of(wanted);
    pipeline.given.put(std::move(wanted));
}

void check_names(const Wanted& wanted, const Mesh& mesh) {
    for (const Declaration& declaration : wanted.declarations) {
        if (declaration.file.empty()) {
            find_array(mesh, declaration);
        }
    }
    for (const Mention& mention : wanted.mentions) {
        if (declaration_for(mention.name, wanted.declarations) == nullptr) {
            find_array(mesh, mention);
        }
    }
}

/// Null unless it is built in, and so known to be a generator or to read a file.
const ConfiguredStage* built_in_mesh_stage(const Pipeline& pipeline) {
    const auto stage = std::ranges::find_if(pipeline.stages, is_writer_of<Mesh>);
    return stage != pipeline.stages.end() && stage->implementation->built_in ? &*stage : nullptr;
}

void check_without_reading(const Pipeline& pipeline) {
    const auto* wanted = pipeline.given.find<Wanted>();
    if (wanted == nullptr) {
        return;
    }
    if (const ConfiguredStage* stage = built_in_mesh_stage(pipeline); stage && stage->named_files().empty()) {
        check_names(*wanted, Mesh());
    }
    for (const Declaration& declaration : wanted->declarations) {
        if (!declaration.file.empty() && !declaration.in_memory) {
            require_file(declaration);
        }
    }
}

void check_against_mesh_files(const Experiment& experiment) {
    const LogRecorder quiet;
    std::set<std::string> done;
    for (std::size_t run = 0; run < experiment.size(); ++run) {
        const Pipeline pipeline = configure_pipeline(experiment, run);
        const auto* wanted = pipeline.given.find<Wanted>();
        const ConfiguredStage* stage = built_in_mesh_stage(pipeline);
        if (wanted == nullptr || stage == nullptr || stage->named_files().empty() ||
            !done.insert(to_inline_yaml(stage->options()) + text_of(*wanted)).second) {
            continue;
        }
        together([&] {
            World world;
            stage->run(pipeline.given, world);
            if (is_first_rank()) {
                check_names(*wanted, world.get<Mesh>());
            }
        });
    }
}

[[maybe_unused]] const bool field_hooks_are_set = [] {
    detail::PipelineHooks& hooks = detail::pipeline_hooks();
    hooks.complete.push_back(plan_fields);
    hooks.check_run = check_without_reading;
    hooks.check_files = check_against_mesh_files;
    return true;
}();

} // namespace
} // namespace polyvem::fields

#include "framework/trial/stage_trial.hpp"

#include "framework/pipeline/catalog.hpp"
#include "framework/pipeline/run_context.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>

namespace polyvem {
namespace {

StageDeclaration declaration_of(const std::string& name, const Registry& registry) {
    const std::vector<StageDeclaration> stages = list_stages(registry);
    return *std::find_if(stages.begin(), stages.end(), [&](const auto& stage) { return stage.name == name; });
}

std::vector<std::string> reads_in_common(const std::vector<ConfiguredStage>& implementations) {
    std::vector<std::string> common = implementations.front().reads();
    for (const ConfiguredStage& implementation : implementations) {
        const std::vector<std::string> reads = implementation.reads();
        std::erase_if(common, [&](const auto& name) { return std::count(reads.begin(), reads.end(), name) == 0; });
    }
    std::erase(common, RunContext::component_name);
    return common;
}

std::string make_scratch_folder() {
    std::string name = (std::filesystem::temp_directory_path() / "polyvem-XXXXXX").string();
    if (mkdtemp(name.data()) == nullptr) {
        throw RunError(fmt::format("cannot make the folder {}: {}", name, std::generic_category().message(errno)));
    }
    return name;
}

} // namespace

StageTrial::StageTrial(Simulation simulation, std::string_view stage)
    : simulation_(std::move(simulation)), implementations_(simulation_.implementations(stage)) {
    if (implementations_.empty()) {
        throw InputError(fmt::format("no implementation of the stage '{}' fits this config", stage));
    }
    stage_ = declaration_of(implementations_.front().stage(), simulation_.experiment().registry());
    put_baseline_first();
    inputs_ = simulation_.compute(reads_in_common(implementations_));
    if (std::any_of(implementations_.begin(), implementations_.end(), std::mem_fn(&ConfiguredStage::writes_files))) {
        scratch_folder_ = make_scratch_folder();
        simulation_.provide(RunContext{scratch_folder_, ""});
    }
}

StageTrial::~StageTrial() {
    if (!scratch_folder_.empty()) {
        std::error_code ignored;
        std::filesystem::remove_all(scratch_folder_, ignored);
    }
}

void StageTrial::put_baseline_first() {
    const Node config = simulation_.resolved_config();
    const Node* used = config.find_path(config_key(stage_) + '.' + stage_.use_key);
    const std::string configured = used != nullptr ? used->text() : stage_.implied_by_key;
    for (const std::string& name : {stage_.default_implementation, configured, std::string("reference")}) {
        std::stable_partition(implementations_.begin(), implementations_.end(),
                              [&](const ConfiguredStage& implementation) { return implementation.use() == name; });
    }
    std::sort(implementations_.begin() + 1, implementations_.end(),
              [](const ConfiguredStage& a, const ConfiguredStage& b) { return a.use() < b.use(); });
}

void StageTrial::add_inputs(const ConfiguredStage& implementation) {
    ConfiguredStage alone = implementation;
    alone.candidates.clear();
    inputs_ = Simulation(simulation_).reuse(inputs_).inputs_of({alone});
}

ConfiguredStage StageTrial::prepare(const ConfiguredStage& implementation) {
    add_inputs(implementation);
    if (!implementation.is_selector()) {
        return implementation;
    }
    World unused;
    ConfiguredStage chosen = implementation.as_chosen(implementation.run(inputs_, unused).value_or(Choice{}));
    add_inputs(chosen);
    return chosen;
}

Simulation StageTrial::simulation_with(const ConfiguredStage& implementation) const {
    Simulation changed = simulation_;
    if (implementation.use() != stage_.implied_by_key) {
        changed.set(config_key(stage_) + '.' + stage_.use_key, implementation.use());
    }
    return changed;
}

} // namespace polyvem

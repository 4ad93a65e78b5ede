#include "framework/pipeline/stage_section.hpp"

#include "framework/config/commas.hpp"
#include "framework/config/tree.hpp"
#include "framework/pipeline/catalog.hpp"
#include "framework/pipeline/stage_keys.hpp"
#include "framework/support/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace polyvem {
namespace {

bool fits_settings(const Implementation& implementation, const Node& settings) {
    if (!implementation.only_for) {
        return true;
    }
    const Node* setting = settings.find(implementation.only_for->setting);
    const std::int64_t value = setting != nullptr ? read_integer(*setting) : 1;
    return implementation.only_for->lowest <= value && value <= implementation.only_for->highest;
}

/// False for a default that stands for "not given", such as no file, or 0 where the range starts at 1.
bool can_be_written(const Implementation& implementation, const Option& option, const Node& value) {
    try {
        option.read(implementation.create().get(), value);
        return true;
    } catch (const InputError&) {
        return false;
    }
}

/// The stage itself, and all that it may choose.
std::vector<const ConfiguredStage*> with_candidates(const ConfiguredStage& stage) {
    std::vector<const ConfiguredStage*> all{&stage};
    for (const ConfiguredStage& candidate : stage.candidates) {
        all.push_back(&candidate);
    }
    return all;
}

} // namespace

StageSection::StageSection(const StageDeclaration& stage, const Node* given, Node settings, const Registry& registry)
    : stage_(stage),
      section_(spelled_out(given != nullptr ? *given : Node(), stage, registry)),
      settings_(std::move(settings)),
      all_(list_implementations(registry, stage.name)) {
    std::set<std::string> valid{stage.use_key};
    if (stage.section == "output") {
        valid.insert("directory");
    }
    for (const Implementation* entry : all_) {
        if (fits_settings(*entry, settings_)) {
            available_.push_back(entry);
        }
        for (const Option& option : entry->options) {
            valid.insert(option.name);
        }
    }
    check_keys(section_, {valid.begin(), valid.end()});
}

const Implementation* StageSection::find_available(std::string_view name) const {
    const auto found = std::find_if(available_.begin(), available_.end(),
                                    [&](const Implementation* entry) { return entry->name == name; });
    return found == available_.end() ? nullptr : *found;
}

const Implementation& StageSection::named_by(const Node& name) const {
    std::vector<std::string> names;
    for (const Implementation* entry : all_) {
        if (names.empty() || names.back() != entry->name) {
            names.push_back(entry->name);
        }
    }
    const std::string& wanted = names[read_choice(name, names)];
    if (const Implementation* found = find_available(wanted)) {
        return *found;
    }
    std::vector<std::string> ranges;
    for (const Implementation* entry : all_) {
        if (entry->name == wanted) {
            ranges.push_back(describe_only_for(*entry));
        }
    }
    name.fail(fmt::format("'{}' is only for {}", wanted, join(ranges, " or ")));
}

bool StageSection::is_implied(const Implementation& implementation) const {
    return implementation.name == stage_.implied_by_key;
}

const Implementation& StageSection::selected() const {
    const Node* name = section_.find(stage_.use_key);
    const Node* implying = stage_.implied_by_key.empty() ? nullptr : section_.find(stage_.implied_by_key);
    if (name != nullptr) {
        const Implementation& named = named_by(*name);
        if (implying != nullptr && !is_implied(named)) {
            implying->fail(fmt::format("give either '{}' or '{}', not both", stage_.implied_by_key, stage_.use_key));
        }
        if (implying == nullptr && is_implied(named)) {
            name->fail(fmt::format("the key '{}' is missing", stage_.implied_by_key));
        }
        return named;
    }
    const Implementation* usual =
        find_available(implying != nullptr ? stage_.implied_by_key : stage_.default_implementation);
    usual = usual != nullptr ? usual : find_available("reference");
    if (usual == nullptr && available_.empty()) {
        section_.fail(fmt::format("this stage is only for {}", describe_only_for(*all_.front())));
    }
    return usual != nullptr ? *usual : *available_.front();
}

ConfiguredStage StageSection::configure(const Implementation& implementation) const {
    ConfiguredStage stage{.implementation = &implementation, .where = section_.where};
    with_comma_hint(section_, [&] { stage.instance = implementation.configure(section_); });
    for (const std::string& name : implementation.candidates) {
        const Implementation* candidate = find_available(name);
        if (candidate != nullptr && candidate->candidates.empty()) {
            stage.candidates.push_back(configure(*candidate));
        }
    }
    return stage;
}

Node StageSection::resolved(const ConfiguredStage& stage) const {
    Node section = Node::map();
    if (!is_implied(*stage.implementation) &&
        (stage.use() != "reference" || stage_.section.empty() || all_.size() > 1)) {
        section.at(stage_.use_key) = stage.use();
    }
    // Where candidates differ in a default, writing one of them down would impose it on the others.
    std::set<std::string> unwritten;
    for (const ConfiguredStage* member : with_candidates(stage)) {
        for (const Option& option : member->implementation->options) {
            const Node value = option.fetch(member->instance.get());
            const Node* earlier = section.find(option.name);
            if (!can_be_written(*member->implementation, option, value) ||
                (earlier != nullptr && !first_difference(*earlier, value).empty())) {
                unwritten.insert(option.name);
            }
            section.at(option.name) = value;
        }
    }
    for (const std::string& name : unwritten) {
        if (const Node* typed = section_.find(name)) {
            section.at(name) = *typed;
        } else {
            section.erase(name);
        }
    }
    return section;
}

std::vector<std::string> StageSection::unused_options(const ConfiguredStage& stage) const {
    const std::vector<const ConfiguredStage*> members = with_candidates(stage);
    std::vector<std::string> notes;
    for (const Node::Key& key : section_.keys()) {
        const auto owner = std::find_if(all_.begin(), all_.end(),
                                        [&](const auto* entry) { return find_option(*entry, key.name) != nullptr; });
        const bool used = std::any_of(members.begin(), members.end(), [&](const ConfiguredStage* member) {
            return find_option(*member->implementation, key.name) != nullptr;
        });
        if (owner != all_.end() && !used) {
            notes.push_back(fmt::format("{}.{} is not used by '{}'; it is an option of '{}'", config_key(stage_),
                                        to_lower(key.name), stage.use(), (*owner)->name));
        }
    }
    return notes;
}

void with_comma_hint(const Node& node, FunctionRef<void()> read) {
    try {
        read();
    } catch (const InputError& refusal) {
        const std::optional<CommaDoubt> doubt = find_doubtful_comma(node);
        if (doubt &&
            std::string_view(refusal.what()).starts_with(fmt::format("{}:{}:", doubt->where.file, doubt->where.line))) {
            throw InputError(fmt::format("{}\n{}: {}", refusal.what(), doubt->where.to_string(), doubt->cause));
        }
        throw;
    }
}

} // namespace polyvem

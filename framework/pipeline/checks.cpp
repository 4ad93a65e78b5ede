#include "framework/pipeline/checks.hpp"

#include "framework/pipeline/catalog.hpp"
#include "framework/pipeline/rules.hpp"
#include "framework/world/renamed.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace polyvem::detail {
namespace {

std::vector<const ComponentRules*> rules_for(const ComponentType& component) {
    std::vector<const ComponentRules*> found;
    for (const ComponentRules& rules : component_rules()) {
        if (*rules.component->type == *component.type) {
            found.push_back(&rules);
        }
    }
    return found;
}

bool rules_can_apply(const ComponentType& component, const World& world) {
    const std::vector<Use> reads = reads_of_rules(component);
    return has_rules(component) && std::all_of(reads.begin(), reads.end(), [&](const Use& use) {
               return use.access.mode != Access::Mode::read || world.find(use.access.component->name) != nullptr;
           });
}

/// Rules rely on what they read, so that comes first.
std::vector<std::string> in_order_of_rules(const std::set<std::string>& names, const World& world) {
    std::vector<std::string> order;
    std::set<std::string> waiting = names;
    const auto add = [&](const std::string& name, const auto& again) -> void {
        if (waiting.erase(name) == 0 || world.find(name) == nullptr) {
            return;
        }
        for (const Use& use : reads_of_rules(*world.find(name)->type)) {
            again(std::string(use.access.component->name), again);
        }
        order.push_back(name);
    };
    for (const std::string& name : names) {
        add(name, add);
    }
    return order;
}

/// Entities are named only by components that can be trusted.
World without_components(World world, const std::set<std::string>& names) {
    for (const std::string& name : names) {
        world.erase(name);
    }
    return world;
}

void apply_rules(const std::string& name, const std::string& lead, const World& world, const World& trusted) {
    contract::Inspection inspection(*world.find(name), lead, trusted);
    for (const ComponentRules* rules : rules_for(*world.find(name)->type)) {
        rules->apply(inspection, world);
    }
    inspection.finish();
}

} // namespace

std::deque<ComponentRules>& component_rules() {
    static std::deque<ComponentRules> all;
    return all;
}

std::string stage_label(const ConfiguredStage& stage) {
    return fmt::format("the stage '{}' ({})", stage.stage(), stage.use());
}

bool has_rules(const ComponentType& component) {
    return !rules_for(component).empty();
}

std::vector<Use> reads_of_rules(const ComponentType& component) {
    std::vector<Use> reads;
    for (const ComponentRules* rules : rules_for(component)) {
        for (Use use : rules->reads) {
            use.access.component = &as_named_now(*use.access.component);
            reads.push_back(use);
        }
    }
    return reads;
}

std::vector<Use> reads_of_checks(const ConfiguredStage& stage) {
    std::vector<Use> reads;
    for (const Access& access : stage.implementation->accesses) {
        if (stage.checked && access.mode == Access::Mode::write) {
            const std::vector<Use> more = reads_of_rules(*access.component);
            reads.insert(reads.end(), more.begin(), more.end());
        }
    }
    for (const ConfiguredStage& candidate : stage.candidates) {
        const std::vector<Use> more = reads_of_checks(candidate);
        reads.insert(reads.end(), more.begin(), more.end());
    }
    const std::vector<std::string> own = stage.writes();
    std::erase_if(reads,
                  [&](const Use& use) { return std::count(own.begin(), own.end(), use.access.component->name) > 0; });
    return reads;
}

void check_written(const ConfiguredStage& stage, const World& written, const World& inputs) {
    World world = inputs;
    std::set<std::string> unchecked;
    for (const std::string& name : written.names()) {
        world.put(*written.find(name));
        unchecked.insert(name);
    }
    for (const std::string& name : in_order_of_rules(unchecked, world)) {
        const World trusted = without_components(world, unchecked);
        if (rules_can_apply(*world.find(name)->type, world)) {
            apply_rules(name, fmt::format("{} wrote a wrong '{}': ", stage_label(stage), name), world, trusted);
        } else {
            try {
                const std::string lead = fmt::format("{} wrote a doubtful '{}': ", stage_label(stage), name);
                contract::Inspection(*world.find(name), lead, trusted).finish();
            } catch (const RunError& doubt) {
                warn(doubt.what());
            }
        }
        unchecked.erase(name);
    }
}

void check_provided(std::set<std::string>& unchecked, const World& world) {
    for (const std::string& name : in_order_of_rules(unchecked, world)) {
        const World trusted = without_components(world, unchecked);
        if (rules_can_apply(*world.find(name)->type, trusted)) {
            apply_rules(name, fmt::format("the provided '{}' is wrong: ", name), world, trusted);
            unchecked.erase(name);
        }
    }
}

} // namespace polyvem::detail

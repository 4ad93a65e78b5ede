#include "framework/pipeline/plan.hpp"

#include "framework/pipeline/run_context.hpp"
#include "framework/support/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <map>
#include <set>

namespace polyvem {
namespace {

using Role = ConfiguredStage::Role;

/// A depth-first walk from the targets to the writers of what they read.
class Planner {
public:
    explicit Planner(const Pipeline& pipeline) : pipeline_(pipeline) {
        for (const ConfiguredStage& stage : pipeline.stages) {
            for (const std::string& component : stage.writes()) {
                (stage.role == Role::reserve ? reserves_ : writers_)[component].push_back(&stage);
            }
        }
        for (const auto& [component, stages] : writers_) {
            check_one_writer(component, stages);
        }
    }

    void add(const ConfiguredStage& stage) {
        check_no_cycle(stage);
        if (found_.contains(&stage)) {
            return;
        }
        Found found{{stage, {}, stage.writes()}};
        trail_.push_back({&stage});
        add_reads(found, stage);
        for (const ConfiguredStage& candidate : stage.candidates) {
            add_reads(found, candidate);
        }
        trail_.pop_back();
        found_.emplace(&stage, std::move(found));
    }

    /// Adds the writer of a component and returns it; null if the component is given.
    const ConfiguredStage* require(const std::string& component, const ConfiguredStage* reader) {
        if (pipeline_.given.find(component) != nullptr) {
            return nullptr;
        }
        const Writers& among = writers_.contains(component) ? writers_ : reserves_;
        if (!among.contains(component)) {
            report_missing(component, reader);
        }
        check_one_writer(component, among.at(component));
        add(*among.at(component).front());
        return among.at(component).front();
    }

    bool is_there(const std::string& component) const {
        return pipeline_.given.find(component) != nullptr || writers_.contains(component);
    }

    bool is_swapped(const std::string& component) const {
        const Writers& among = writers_.contains(component) ? writers_ : reserves_;
        return pipeline_.given.find(component) != nullptr ||
               (among.contains(component) && std::any_of(among.at(component).begin(), among.at(component).end(),
                                                         std::mem_fn(&ConfiguredStage::swapped)));
    }

    Plan sorted() const {
        Plan plan;
        std::map<const ConfiguredStage*, std::size_t> numbers;
        const auto is_placed = [&](const ConfiguredStage* stage) { return numbers.contains(stage); };
        while (numbers.size() < found_.size()) {
            const auto next = std::find_if(found_.begin(), found_.end(), [&](const auto& entry) {
                return !is_placed(entry.first) &&
                       std::all_of(entry.second.after.begin(), entry.second.after.end(), is_placed);
            });
            numbers[next->first] = plan.steps.size();
            Step& step = plan.steps.emplace_back(next->second.step);
            for (const ConfiguredStage* earlier : next->second.after) {
                step.after.push_back(numbers.at(earlier));
            }
            std::sort(step.after.begin(), step.after.end());
        }
        return plan;
    }

private:
    using Writers = std::map<std::string, std::vector<const ConfiguredStage*>>;

    struct Found {
        Step step;
        std::set<const ConfiguredStage*> after;
    };

    struct Visit {
        const ConfiguredStage* stage;
        std::string reading;
    };

    void add_reads(Found& found, const ConfiguredStage& reader) {
        std::vector<std::string> components = reader.reads();
        const auto is_own = [&](const std::string& component) {
            return std::count(found.step.writes.begin(), found.step.writes.end(), component) > 0;
        };
        for (const std::string& component : reader.optional_reads()) {
            if (is_there(component) && !is_own(component)) {
                components.push_back(component);
            }
        }
        for (const std::string& component : reader.swapped_reads()) {
            if (is_swapped(component) && !is_own(component)) {
                components.push_back(component);
            }
        }
        for (const std::string& component : components) {
            if (std::count(found.step.reads.begin(), found.step.reads.end(), component) == 0) {
                found.step.reads.push_back(component);
            }
            trail_.back().reading = component;
            if (const ConfiguredStage* writer = require(component, &reader)) {
                found.after.insert(writer);
            }
        }
    }

    static void check_one_writer(const std::string& component, const std::vector<const ConfiguredStage*>& stages) {
        if (stages.size() > 1) {
            throw InputError(stages[1]->where,
                             fmt::format("the stages '{}' and '{}' both write '{}'; under 'pipeline', name one and set "
                                         "the other to false",
                                         stages[0]->stage(), stages[1]->stage(), component));
        }
    }

    void check_no_cycle(const ConfiguredStage& stage) const {
        auto visit = std::find_if(trail_.begin(), trail_.end(), [&](const Visit& one) { return one.stage == &stage; });
        std::string cycle;
        for (; visit != trail_.end(); ++visit) {
            cycle += fmt::format("'{}' reads '{}' from ", visit->stage->stage(), visit->reading);
        }
        if (!cycle.empty()) {
            throw InputError(stage.where, fmt::format("the stages form a cycle: {}'{}'", cycle, stage.stage()));
        }
    }

    [[noreturn]] void report_missing(const std::string& component, const ConfiguredStage* reader) const {
        std::vector<std::string> known = pipeline_.given.names();
        for (const Writers* among : {&writers_, &reserves_}) {
            for (const auto& [name, stages] : *among) {
                known.push_back(name);
            }
        }
        std::sort(known.begin(), known.end());
        const auto absent = pipeline_.absent_writers.find(component);
        const std::string why = absent != pipeline_.absent_writers.end() ? absent->second : suggest(component, known);
        if (reader == nullptr) {
            throw InputError(fmt::format("no stage writes '{}'; {}", component, why));
        }
        throw InputError(reader->where, fmt::format("the stage '{}' ({}) reads '{}', which no stage writes; {}",
                                                    reader->stage(), reader->use(), component, why));
    }

    const Pipeline& pipeline_;
    Writers writers_;
    Writers reserves_;
    std::map<const ConfiguredStage*, Found> found_; // Addresses rise in the order of listings.
    std::vector<Visit> trail_;
};

} // namespace

const Step* Plan::find(std::string_view stage) const {
    const auto found =
        std::find_if(steps.begin(), steps.end(), [&](const Step& step) { return step.stage.stage() == stage; });
    return found == steps.end() ? nullptr : &*found;
}

Targets goals_of(const Pipeline& pipeline) {
    const auto is_given = [&](const std::string& component) { return pipeline.given.find(component) != nullptr; };
    Targets targets{.are_goals = true};
    for (const ConfiguredStage& stage : pipeline.stages) {
        const std::vector<std::string> writes = stage.writes();
        if (stage.role != Role::goal || (!writes.empty() && std::all_of(writes.begin(), writes.end(), is_given))) {
            continue;
        }
        if (!stage.writes_files() || pipeline.given.find<RunContext>() != nullptr) {
            targets.stages.push_back(stage.stage());
            continue;
        }
        for (const std::string& component : stage.reads()) {
            targets.components.push_back(component);
        }
        std::erase(targets.components, RunContext::component_name);
        for (const std::string& component : stage.optional_reads()) {
            targets.optional_components.push_back(component);
        }
        for (const std::string& component : stage.swapped_reads()) {
            targets.swapped_components.push_back(component);
        }
    }
    return targets;
}

Plan make_plan(const Pipeline& pipeline, const Targets& targets) {
    Planner planner(pipeline);
    for (const std::string& name : targets.stages) {
        const ConfiguredStage* stage = pipeline.find(name);
        POLYVEM_ASSERT(stage != nullptr);
        planner.add(*stage);
    }
    for (const std::string& component : targets.components) {
        planner.require(component, nullptr);
    }
    for (const std::string& component : targets.optional_components) {
        if (planner.is_there(component)) {
            planner.require(component, nullptr);
        }
    }
    for (const std::string& component : targets.swapped_components) {
        if (planner.is_swapped(component)) {
            planner.require(component, nullptr);
        }
    }
    return planner.sorted();
}

} // namespace polyvem

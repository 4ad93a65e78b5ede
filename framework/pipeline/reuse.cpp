#include "framework/pipeline/reuse.hpp"

#include "framework/config/yaml.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <iterator>
#include <numeric>

namespace polyvem {
namespace {

std::string describe_work(const ConfiguredStage& stage) {
    // The address tells apart variants of the same name.
    std::string text =
        fmt::format("{} {}", static_cast<const void*>(stage.implementation), to_inline_yaml(stage.options()));
    for (const ConfiguredStage& candidate : stage.candidates) {
        text += describe_work(candidate);
        // A default that the user spells out is one that a choice cannot change.
        for (const Option& option : candidate.implementation->options) {
            text += candidate.section.find(option.name) != nullptr ? '!' : '.';
        }
    }
    return text;
}

/// What an implementation's signatures mention, with the components that its options name.
struct Mentions {
    std::vector<detail::Use> uses;
    std::vector<std::string> named;

    void add(const ConfiguredStage& stage, bool only_prepare) {
        const Implementation& implementation = *stage.implementation;
        std::copy_if(implementation.uses.begin(), implementation.uses.end(), std::back_inserter(uses),
                     [&](const detail::Use& use) { return use.in_prepare || !only_prepare; });
        if (!only_prepare || implementation.prepare_takes_world) {
            const std::vector<std::string> extra = implementation.extra_reads(stage.instance.get());
            named.insert(named.end(), extra.begin(), extra.end());
        }
    }
};

/// "/ASPECT" if all mentions of a component are of that aspect, "" if it is read whole, nothing if it is not read.
std::optional<std::string> part_read(const Mentions& mentions, const std::string& component) {
    std::set<std::string_view> aspects;
    if (std::count(mentions.named.begin(), mentions.named.end(), component) > 0) {
        aspects.insert("");
    }
    for (const detail::Use& use : mentions.uses) {
        if (use.access.component->name == component) {
            aspects.insert(use.aspect);
        }
    }
    if (aspects.empty()) {
        return std::nullopt;
    }
    return aspects.size() > 1 || aspects.begin()->empty() ? "" : fmt::format("/{}", *aspects.begin());
}

/// `sources` has the fingerprint of each component, and of each aspect of a setting.
std::string describe_reads(const Step& step, const Mentions& mentions,
                           const std::map<std::string, std::size_t>& sources) {
    std::string text;
    const std::vector<std::string> needs = step.needs();
    for (const std::string& component : std::set(needs.begin(), needs.end())) {
        if (const std::optional<std::string> part = part_read(mentions, component)) {
            const std::string source = sources.contains(component + *part) ? component + *part : component;
            text += fmt::format(" {}={}", source, sources.at(source));
        }
    }
    return text;
}

/// From the products that `prepare` reads, back through the plan.
void mark_feeders(PlanPrints& prints, std::set<Fingerprint> feeders) {
    for (std::size_t i = prints.steps.size(); i-- > 0;) {
        PlanPrints::StepPrint& step = prints.steps[i];
        step.feeds_preparation = feeders.contains(step.fingerprint);
        for (const Product& product : step.reads) {
            if (step.feeds_preparation) {
                feeders.insert(product.first);
            }
        }
    }
}

/// What runs are sorted by: the work up to the preparations, and then all of it.
std::pair<std::vector<Fingerprint>, std::vector<Fingerprint>> sorting_key(const PlanPrints& run,
                                                                          const std::set<std::string>& early_stages) {
    std::vector<Fingerprint> early;
    std::vector<Fingerprint> all;
    for (const PlanPrints::StepPrint& step : run.steps) {
        all.push_back(step.fingerprint);
        for (const auto& [use, fingerprint] : step.preparations) {
            early.push_back(fingerprint);
        }
        if (step.preparations.empty() && early_stages.contains(step.stage)) {
            early.push_back(step.fingerprint);
        }
    }
    return {early, all};
}

} // namespace

bool PlanPrints::contains(Fingerprint fingerprint) const {
    return std::any_of(steps.begin(), steps.end(), [&](const StepPrint& step) {
        return step.fingerprint == fingerprint ||
               std::any_of(step.preparations.begin(), step.preparations.end(),
                           [&](const auto& preparation) { return preparation.second == fingerprint; });
    });
}

std::optional<Fingerprint> PlanPrints::of_preparation(const std::string& stage, const std::string& use) const {
    for (const StepPrint& step : steps) {
        if (step.stage == stage && step.preparations.contains(use)) {
            return step.preparations.at(use);
        }
    }
    return std::nullopt;
}

Fingerprint PlanPrints::of(const std::string& stage) const {
    const auto found =
        std::find_if(steps.begin(), steps.end(), [&](const StepPrint& step) { return step.stage == stage; });
    POLYVEM_ASSERT(found != steps.end());
    return found->fingerprint;
}

std::size_t Fingerprinter::number_of(std::string description) {
    return numbers_.try_emplace(std::move(description), numbers_.size()).first->second;
}

PlanPrints Fingerprinter::take(const Pipeline& pipeline, const Plan& plan) {
    ++plans_;
    std::map<std::string, std::size_t> sources;
    for (const std::string& component : pipeline.given.names()) {
        const auto setting = pipeline.setting_texts.find(component);
        sources[component] = number_of(setting != pipeline.setting_texts.end() ? "setting " + setting->second
                                                                               : fmt::format("plan {}", plans_));
    }
    for (const auto& [name, text] : pipeline.setting_texts) {
        sources.try_emplace(name, number_of("setting " + text));
    }
    PlanPrints prints;
    std::set<Fingerprint> feeders;
    for (const Step& step : plan.steps) {
        PlanPrints::StepPrint& print = prints.steps.emplace_back(PlanPrints::StepPrint{step.stage.stage()});
        Mentions of_all{step.rule_reads}; // What passed its checks on one mesh or order may fail on another.
        const auto add = [&](const ConfiguredStage& member) {
            of_all.add(member, false);
            if (member.implementation->prepare != nullptr) {
                Mentions of_prepare;
                of_prepare.add(member, true);
                print.preparations[member.use()] =
                    number_of("prepare " + describe_work(member) + describe_reads(step, of_prepare, sources));
                for (const std::string& component : step.reads) {
                    if (part_read(of_prepare, component)) {
                        feeders.insert(sources.at(component));
                    }
                }
            }
        };
        add(step.stage);
        std::for_each(step.stage.candidates.begin(), step.stage.candidates.end(), add);
        print.fingerprint = number_of((step.stage.swapped ? "swapped " : "") + describe_work(step.stage) +
                                      describe_reads(step, of_all, sources));
        for (const std::string& component : step.needs()) {
            if (pipeline.given.find(component) == nullptr) {
                print.reads.emplace_back(sources.at(component), component);
            }
        }
        for (const std::string& component : step.writes) {
            sources.try_emplace(component, print.fingerprint);
        }
    }
    mark_feeders(prints, std::move(feeders));
    return prints;
}

std::vector<std::size_t> order_for_reuse(const std::vector<PlanPrints>& runs) {
    std::vector<std::size_t> order(runs.size());
    std::iota(order.begin(), order.end(), 0);
    std::set<std::string> early_stages;
    for (const PlanPrints& run : runs) {
        for (const PlanPrints::StepPrint& step : run.steps) {
            if (step.feeds_preparation || !step.preparations.empty()) {
                early_stages.insert(step.stage);
            }
        }
    }
    std::vector<std::pair<std::vector<Fingerprint>, std::vector<Fingerprint>>> keys;
    keys.reserve(runs.size());
    for (const PlanPrints& run : runs) {
        keys.push_back(sorting_key(run, early_stages));
    }
    // Fingerprints count up as they first appear, so a sweep that is already in a good order stays in it.
    std::stable_sort(order.begin(), order.end(),
                     [&](std::size_t one, std::size_t other) { return keys[one] < keys[other]; });
    return order;
}

std::vector<std::set<Product>> products_to_keep(const std::vector<PlanPrints>& runs,
                                                const std::vector<std::size_t>& order) {
    std::vector<std::set<Product>> keep(order.size());
    for (std::size_t next = order.size(); next-- > 1;) {
        const PlanPrints& run = runs[order[next - 1]];
        std::set<Product> wanted = keep[next];
        for (const PlanPrints::StepPrint& step : runs[order[next]].steps) {
            if (!run.contains(step.fingerprint)) {
                wanted.insert(step.reads.begin(), step.reads.end());
                for (const auto& [use, fingerprint] : step.preparations) {
                    wanted.emplace(fingerprint, "");
                }
            }
        }
        std::erase_if(wanted, [&](const Product& product) { return !run.contains(product.first); });
        keep[next - 1] = std::move(wanted);
    }
    return keep;
}

} // namespace polyvem

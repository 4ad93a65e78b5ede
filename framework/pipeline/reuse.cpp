#include "framework/pipeline/reuse.hpp"

#include "framework/config/yaml.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

namespace polyvem {
namespace {

std::string describe_work(const ConfiguredStage& stage) {
    // The address tells apart variants of the same name.
    std::string text =
        fmt::format("{} {}", static_cast<const void*>(stage.implementation), to_inline_yaml(stage.options()));
    for (const ConfiguredStage& candidate : stage.candidates) {
        text += describe_work(candidate);
    }
    return text;
}

} // namespace

bool PlanPrints::contains(Fingerprint fingerprint) const {
    return std::any_of(steps.begin(), steps.end(),
                       [&](const StepPrint& step) { return step.fingerprint == fingerprint; });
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
    PlanPrints prints;
    for (const Step& step : plan.steps) {
        std::string description = describe_work(step.stage);
        std::vector<Product> reads;
        for (const std::string& component : step.reads) {
            description += fmt::format(" {}={}", component, sources.at(component));
            if (pipeline.given.find(component) == nullptr) {
                reads.emplace_back(sources.at(component), component);
            }
        }
        const Fingerprint fingerprint = number_of(std::move(description));
        for (const std::string& component : step.writes) {
            sources.try_emplace(component, fingerprint);
        }
        prints.steps.push_back({step.stage.stage(), fingerprint, std::move(reads)});
    }
    return prints;
}

std::vector<std::size_t> order_for_reuse(const std::vector<PlanPrints>& runs) {
    std::vector<std::size_t> order(runs.size());
    std::iota(order.begin(), order.end(), 0);
    // Fingerprints count up as they first appear, so a sweep that is already in a good order stays in it.
    std::stable_sort(order.begin(), order.end(), [&](std::size_t one, std::size_t other) {
        return std::lexicographical_compare(runs[one].steps.begin(), runs[one].steps.end(), runs[other].steps.begin(),
                                            runs[other].steps.end(),
                                            [](const auto& a, const auto& b) { return a.fingerprint < b.fingerprint; });
    });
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
            }
        }
        std::erase_if(wanted, [&](const Product& product) { return !run.contains(product.first); });
        keep[next - 1] = std::move(wanted);
    }
    return keep;
}

} // namespace polyvem

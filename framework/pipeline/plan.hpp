#pragma once

#include "framework/pipeline/pipeline.hpp"

#include <string>
#include <vector>

namespace polyvem {

/// A stage in a plan.
struct Step {
    ConfiguredStage stage;
    /// All that it gets: optional reads that are there, and for a selector also what any candidate would read.
    std::vector<std::string> reads;
    std::vector<std::string> writes;
    std::vector<std::size_t> after; ///< The steps that write what it reads, rising.
    /// What is read only to check what it writes, or what it reads that was provided. These count for `after`.
    std::vector<detail::Use> rule_reads;
    std::vector<std::string> for_checks; ///< Those of them that are there, and what names entities; none is in `reads`.

    /// `reads`, then `for_checks`.
    std::vector<std::string> needs() const;
};

/// The graph of the work. Every step comes after those that it depends on, and otherwise in the order of listings.
struct Plan {
    std::vector<Step> steps;

    const Step* find(std::string_view stage) const;
};

/// What a plan has to bring about.
struct Targets {
    std::vector<std::string> stages;
    std::vector<std::string> components;
    std::vector<std::string> optional_components; ///< If a stage in the pipeline writes them.
    std::vector<std::string> swapped_components;  ///< If a swapped stage writes them.
    bool are_goals = false;                       ///< They are all that the config asks for.
};

/// The stages that run for their own sake. If the pipeline is given no RunContext, those that write files are left out,
/// though not what they read.
Targets goals_of(const Pipeline& pipeline);

/// Just the stages that the targets need. An InputError for a missing writer, a doubled one, or a cycle.
Plan make_plan(const Pipeline& pipeline, const Targets& targets);

} // namespace polyvem

#pragma once

#include "framework/pipeline/configured_stage.hpp"

#include <set>
#include <string>
#include <vector>

// Holds components to their rules.

namespace polyvem::detail {

/// "the stage 'load' (tuned)"
std::string stage_label(const ConfiguredStage& stage);

bool has_rules(const ComponentType& component);

/// What the rules of a component read, each under the name that it has now.
std::vector<Use> reads_of_rules(const ComponentType& component);

/// The same for all that a checked stage or its checked candidates write, without what they write themselves.
std::vector<Use> reads_of_checks(const ConfiguredStage& stage);

/// A RunError for the first component that breaks a rule. Without rules, or without what they read, only warnings.
void check_written(const ConfiguredStage& stage, const World& written, const World& inputs);

/// Checks those of `unchecked` that are in the world with all that their rules read, and takes them off the list.
void check_provided(std::set<std::string>& unchecked, const World& world);

} // namespace polyvem::detail

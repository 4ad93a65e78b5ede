#pragma once

#include "framework/pipeline/registry.hpp"

#include <string>
#include <vector>

// The reference of stages and options, made from the registry.

namespace polyvem {

/// {STAGE: {IMPLEMENTATION: {description, options, reads, writes, ...}}}. Where a name is registered for several ranges
/// of a setting, these describe the lowest, and `variants` lists them all.
Node reference_as_tree(const Registry& registry, const std::vector<StageDeclaration>& stages);

std::string reference_as_text(const Registry& registry, const std::vector<StageDeclaration>& stages);
std::string reference_as_markdown(const Registry& registry, const std::vector<StageDeclaration>& stages);

} // namespace polyvem

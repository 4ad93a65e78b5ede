#pragma once

#include "framework/pipeline/registry.hpp"

#include <string>
#include <string_view>
#include <vector>

// A plugin or an embedding program may have taken a name before polyvem did. It keeps the name, and what is built in
// moves to "polyvem_NAME", together with all that refers to it. Only the names of release 0.1 cannot be taken.

namespace polyvem::detail {

std::string moved_name(std::string_view name);

/// Renames each built-in stage, implementation, top-level key and component that is newer than release 0.1 and whose
/// name one of the other entries has. Returns a note for each.
std::vector<std::string> make_way(Registry& registry);

/// From now on, worlds hold each component under the name that it has in this registry.
void use_component_names_of(const Registry& registry);

/// Both for `registry()`, with the notes. An InputError if a name is still there twice.
void settle_names();

} // namespace polyvem::detail

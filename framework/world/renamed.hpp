#pragma once

#include "framework/world/world.hpp"

namespace polyvem::detail {

/// A built-in component gives up its name to a plugin's. These are the types of those that did, with their new names.
/// The list changes only while plugins load.
inline std::vector<const ComponentType*>& renamed_components() {
    static std::vector<const ComponentType*> types;
    return types;
}

/// The type with the name under which worlds hold it.
inline const ComponentType& as_named_now(const ComponentType& type) {
    for (const ComponentType* renamed : renamed_components()) {
        if (*renamed->type == *type.type) {
            return *renamed;
        }
    }
    return type;
}

} // namespace polyvem::detail

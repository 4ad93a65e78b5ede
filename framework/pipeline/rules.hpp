#pragma once

#include "framework/pipeline/inspection.hpp"
#include "framework/pipeline/stage.hpp"

// The rules of a component are a function that takes an Inspection, the component, and then reads as a stage does:
//
//   void check_load(contract::Inspection& check, const Load& /*load*/, const Dofs& dofs) {
//       check.field("values").count(dofs.size());
//   }
//   POLYVEM_RULES(check_load);
//
// They are applied to what is provided, and to what an implementation writes unless it is built in.

namespace polyvem::detail {

struct ComponentRules {
    const ComponentType* component;
    std::vector<Use> reads;
    std::function<void(contract::Inspection& inspection, const World& world)> apply;
};

/// Filled while the library and its plugins load.
std::deque<ComponentRules>& component_rules();

template <Component T, class... Reads>
bool register_rules(void (*rules)(contract::Inspection&, const T&, Reads...)) {
    static_assert((std::is_const_v<std::remove_pointer_t<std::remove_reference_t<Reads>>> && ...),
                  "rules only read: all their components must be const");
    ComponentRules& entry = component_rules().emplace_back(ComponentRules{&component_type<T>});
    (Argument<Reads>::declare(entry.reads), ...);
    entry.apply = [rules](contract::Inspection& inspection, const World& world) {
        rules(inspection, world.get<T>(), Argument<Reads>(world).value...);
    };
    return true;
}

} // namespace polyvem::detail

#define POLYVEM_RULES(function) POLYVEM_ON_LOAD(__COUNTER__) = ::polyvem::detail::register_rules(function)

#include "framework/world/world.hpp"

#include "framework/support/error.hpp"
#include "framework/world/renamed.hpp"

#include <fmt/core.h>

#include <set>

namespace polyvem {

std::size_t AnyComponent::bytes() const {
    std::size_t total = 0;
    std::set<const Offset*> counted_offsets;
    for (const Field& field : fields()) {
        total += field.bytes;
        if (counted_offsets.insert(field.offsets.data()).second) {
            total += field.offsets.size_bytes();
        }
    }
    return total;
}

void World::put(AnyComponent component) {
    component.type = &detail::as_named_now(*component.type);
    const std::string name(component.type->name);
    components_.insert_or_assign(name, std::move(component));
}

const AnyComponent* World::find(std::string_view name) const {
    const auto found = components_.find(name);
    return found == components_.end() ? nullptr : &found->second;
}

const AnyComponent* World::find(const ComponentType& type) const {
    return find(detail::as_named_now(type).name);
}

void World::erase(std::string_view name) {
    components_.erase(std::string(name));
}

std::vector<std::string> World::names() const {
    std::vector<std::string> all;
    all.reserve(components_.size());
    for (const auto& [name, component] : components_) {
        all.push_back(name);
    }
    return all;
}

const void* World::data_of(const ComponentType& type, bool required) const {
    const AnyComponent* component = find(type);
    if (component == nullptr) {
        if (required) {
            throw RunError(fmt::format("no stage has written the component '{}'", type.name));
        }
        return nullptr;
    }
    if (*component->type->type != *type.type) {
        throw InputError(fmt::format("two different structs are both named '{}' by POLYVEM_COMPONENT", type.name));
    }
    return component->data.get();
}

} // namespace polyvem

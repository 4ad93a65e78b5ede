#pragma once

#include "framework/world/component.hpp"
#include "framework/world/summary.hpp"

#include <map>
#include <memory>
#include <string>
#include <typeinfo>
#include <vector>

namespace polyvem {

/// What can be done with a component without knowing its struct.
struct ComponentType {
    std::string_view name;
    const std::type_info* type;
    std::shared_ptr<void> (*create)();
    std::vector<Field> (*fields)(const void* component);
    void (*summarize)(const void* component, Summary& summary);
};

template <Component T>
inline constexpr ComponentType component_type{
    T::component_name,
    &typeid(T),
    []() -> std::shared_ptr<void> { return std::make_shared<T>(); },
    [](const void* component) { return static_cast<const T*>(component)->fields(); },
    []([[maybe_unused]] const void* component, [[maybe_unused]] Summary& summary) {
        if constexpr (requires(const T& typed) { typed.summarize(summary); }) {
            static_cast<const T*>(component)->summarize(summary);
        }
    },
};

/// A finished component of any type. It no longer changes, so worlds and runs can share it.
struct AnyComponent {
    enum class Origin { provided, usual_stage, swapped_stage };

    const ComponentType* type = nullptr;
    std::shared_ptr<const void> data;
    Origin origin = Origin::provided;

    std::vector<Field> fields() const { return type->fields(data.get()); }
    void summarize(Summary& summary) const { type->summarize(data.get(), summary); }
    std::size_t bytes() const;
};

/// The components of a run, by name. Copying a world copies no component. It is not synchronised.
class World {
public:
    template <Component T>
    const T& put(T component) {
        put({&component_type<T>, std::make_shared<const T>(std::move(component))});
        return get<T>();
    }

    /// Null if the component is absent.
    template <Component T>
    const T* find() const {
        return static_cast<const T*>(data_of(component_type<T>, false));
    }

    /// A RunError if the component is absent.
    template <Component T>
    const T& get() const {
        return *static_cast<const T*>(data_of(component_type<T>, true));
    }

    /// Replaces a component of the same name.
    void put(AnyComponent component);
    const AnyComponent* find(std::string_view name) const;
    /// Under the name that the type has now: a built-in one may have given its own up to a plugin.
    const AnyComponent* find(const ComponentType& type) const;
    void erase(std::string_view name);
    std::vector<std::string> names() const;

private:
    const void* data_of(const ComponentType& type, bool required) const;

    std::map<std::string, AnyComponent, std::less<>> components_;
};

} // namespace polyvem

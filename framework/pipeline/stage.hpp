#pragma once

#include "framework/parallel/loops.hpp"
#include "framework/pipeline/build_stamp.hpp"
#include "framework/pipeline/registry.hpp"
#include "framework/support/log.hpp"

#include <tuple>
#include <type_traits>

// The stage contract. An implementation is a struct with a const call operator whose parameters declare its data:
//
//   const T&       reads the component T
//   const T*       reads T if a stage in the pipeline writes it, and is null otherwise
//   const V&       a view: reads all in `V::Reads`, a tuple of the two forms above, from which V is constructed
//   T&             writes T, which it gets empty
//   const World&   the components named by `extra_reads`
//
// It may also have:
//
//   static void describe(Options<Self>&)              its options
//   void validate(const Node& section) const          checks across options, before any work starts
//   std::vector<std::string> extra_reads() const      components that its options name
//   static constexpr OnlyFor only_for                 the orders that it is for
//   static std::vector<std::string> candidates()      with a call operator that returns a Choice among them

namespace polyvem::detail {

template <class Parameter>
struct Argument {
    static_assert(sizeof(Parameter*) == 0, "a stage takes components as const T&, const T* or T&");
};

template <Component T>
struct Argument<const T&> {
    static void declare(std::vector<Access>& list) { list.push_back({&component_type<T>, Access::Mode::read}); }
    explicit Argument(const World& inputs) : value(inputs.get<T>()) {}
    void publish(World& /*outputs*/) {}
    const T& value;
};

template <Component T>
struct Argument<const T*> {
    static void declare(std::vector<Access>& list) {
        list.push_back({&component_type<T>, Access::Mode::optional_read});
    }
    explicit Argument(const World& inputs) : value(inputs.find<T>()) {}
    void publish(World& /*outputs*/) {}
    const T* value;
};

template <class T>
concept MutableComponent = Component<T> && !std::is_const_v<T>;

template <MutableComponent T>
struct Argument<T&> {
    static void declare(std::vector<Access>& list) { list.push_back({&component_type<T>, Access::Mode::write}); }
    explicit Argument(const World& /*inputs*/) {}
    void publish(World& outputs) { outputs.put(std::move(value)); }
    T value{};
};

template <class V, class Reads>
struct ViewArgument;

template <class V, class... Parameters>
struct ViewArgument<V, std::tuple<Parameters...>> {
    static void declare(std::vector<Access>& list) { (Argument<Parameters>::declare(list), ...); }
    explicit ViewArgument(const World& inputs) : value{Argument<Parameters>(inputs).value...} {}
    void publish(World& /*outputs*/) {}
    V value;
};

template <class V>
concept View = requires {
    typename V::Reads;
};

template <View V>
struct Argument<const V&> : ViewArgument<V, typename V::Reads> {
    using ViewArgument<V, typename V::Reads>::ViewArgument;
};

/// Views may read what the stage or another view reads too.
void merge_repeated_reads(std::vector<Access>& accesses);

template <>
struct Argument<const World&> {
    static void declare(std::vector<Access>& /*list*/) {}
    explicit Argument(const World& inputs) : value(inputs) {}
    void publish(World& /*outputs*/) {}
    const World& value;
};

template <class Stage, class Result, class... Parameters>
std::optional<Choice> call_stage(const void* instance, [[maybe_unused]] const World& inputs, World& outputs) {
    const auto call = [&](Argument<Parameters>&&... arguments) -> std::optional<Choice> {
        const Stage& stage = *static_cast<const Stage*>(instance);
        if constexpr (std::is_void_v<Result>) {
            stage(arguments.value...);
            (arguments.publish(outputs), ...);
            return std::nullopt;
        } else {
            return stage(arguments.value...);
        }
    };
    return call(Argument<Parameters>(inputs)...);
}

template <class Stage, class Result, class Base, class... Parameters>
void read_signature(Implementation& entry, Result (Base::*)(Parameters...) const) {
    (Argument<Parameters>::declare(entry.accesses), ...);
    merge_repeated_reads(entry.accesses);
    entry.run = call_stage<Stage, Result, Parameters...>;
}

template <class Stage>
Implementation make_implementation(const char* stage, const char* name, const char* description) {
    Implementation entry{stage, name, description};
    read_signature<Stage>(entry, &Stage::operator());
    entry.create = []() -> std::shared_ptr<void> { return std::make_shared<Stage>(); };
    entry.validate = []([[maybe_unused]] const void* instance, [[maybe_unused]] const Node& section) {
        if constexpr (requires { &Stage::validate; }) {
            static_cast<const Stage*>(instance)->validate(section);
        }
    };
    entry.extra_reads = []([[maybe_unused]] const void* instance) -> std::vector<std::string> {
        if constexpr (requires { &Stage::extra_reads; }) {
            return static_cast<const Stage*>(instance)->extra_reads();
        } else {
            return {};
        }
    };
    if constexpr (requires(Options<Stage> & options) { Stage::describe(options); }) {
        Options<Stage> options;
        Stage::describe(options);
        entry.options = options.list();
    }
    if constexpr (requires { Stage::only_for; }) {
        entry.only_for = Stage::only_for;
    }
    if constexpr (requires { Stage::candidates(); }) {
        entry.candidates = Stage::candidates();
    }
    return entry;
}

template <class Stage>
bool register_implementation(const char* stage, const char* name, const char* description,
                             Registry& into = registry()) {
    into.implementations.push_back(make_implementation<Stage>(stage, name, description));
    return true;
}

template <Component T>
bool register_setting(const char* key, const char* description, Registry& into = registry()) {
    const auto read = [](const Node& node, Node& resolved) {
        return AnyComponent{&component_type<T>, std::make_shared<const T>(T::read(node, resolved))};
    };
    into.settings.push_back({key, description, &component_type<T>, read});
    return true;
}

inline bool declare_stage(StageDeclaration stage) {
    registry().stages.push_back(std::move(stage));
    return true;
}

} // namespace polyvem::detail

namespace polyvem {

/// A view of the components in a world, for use outside a stage.
template <detail::View V>
V view_of(const World& world) {
    return detail::Argument<const V&>(world).value;
}

} // namespace polyvem

#define POLYVEM_JOIN_TOKENS(a, b) a##b
#define POLYVEM_ON_LOAD(counter) [[maybe_unused]] static const bool POLYVEM_JOIN_TOKENS(polyvem_registered_, counter)

/// Registers the struct `Type` as the implementation `name` of `stage`.
#define POLYVEM_STAGE(stage, name, Type, description)                                                                  \
    POLYVEM_ON_LOAD(__COUNTER__) = ::polyvem::detail::register_implementation<Type>(stage, name, description)

/// Declares a stage, with the designated initialisers of a StageDeclaration.
#define POLYVEM_DECLARE_STAGE(...) POLYVEM_ON_LOAD(__COUNTER__) = ::polyvem::detail::declare_stage({__VA_ARGS__})

/// Registers a component with `static T read(const Node&, Node& resolved)` as the top-level config key `key`.
#define POLYVEM_SETTING(key, Type, description)                                                                        \
    POLYVEM_ON_LOAD(__COUNTER__) = ::polyvem::detail::register_setting<Type>(key, description)

#pragma once

#include "framework/pipeline/registry.hpp"

#include <memory>
#include <string>
#include <vector>

namespace polyvem {

namespace detail {

/// What a stage's `prepare` returned, with all that it may refer to.
struct Preparation {
    std::shared_ptr<const void> instance;
    World inputs;
    std::string options; ///< Those that it was made with.
    std::vector<std::string> messages;
    std::shared_ptr<void> value; ///< Last, so that it goes first.
};

} // namespace detail

/// An implementation with its options set.
struct ConfiguredStage {
    /// When it runs.
    enum class Role {
        goal,     ///< For its own sake.
        standard, ///< When a running stage reads what it writes, even optionally.
        reserve,  ///< When a running stage needs what no other writes.
    };

    const Implementation* implementation = nullptr;
    std::shared_ptr<const void> instance;
    Role role = Role::standard;
    Location where;                          ///< Of its section in the config.
    std::vector<ConfiguredStage> candidates; ///< What a selector may choose.
    Node section;                            ///< The options that it was given, by the user or by its selector.
    /// The config picked another implementation than the usual one, or named a stage that is not standard.
    bool swapped = false;
    bool turned_off = false; ///< It is what `off` stands for.
    bool checked = false;    ///< What it writes is held to the components' rules.

    const std::string& stage() const { return implementation->stage; }
    const std::string& use() const { return implementation->name; }
    bool is_selector() const { return !implementation->candidates.empty(); }

    /// With the components that its options name. A selector's are only those that it needs to choose.
    std::vector<std::string> reads() const;
    std::vector<std::string> optional_reads() const;
    std::vector<std::string> swapped_reads() const;
    /// A selector's are those of its candidates.
    std::vector<std::string> writes() const;
    /// Whether it takes the RunContext.
    bool writes_files() const;

    /// The values of its options that are files.
    std::vector<std::string> named_files() const;

    /// Every option with its value.
    Node options() const { return implementation->resolved_options(instance.get()); }

    /// Runs it here and now. `outputs` gets what it writes; a selector only returns its choice.
    std::optional<Choice> run(const World& inputs, World& outputs) const;
    /// The same with an earlier preparation, if there is one and its options fit. Otherwise it leaves a new one there.
    std::optional<Choice> run(const World& inputs, World& outputs,
                              std::shared_ptr<detail::Preparation>& preparation) const;

    /// The candidate of this name, in the selector's role.
    ConfiguredStage chosen(const std::string& name) const;
    /// The same with the choice's options.
    ConfiguredStage as_chosen(const Choice& choice) const;
};

} // namespace polyvem

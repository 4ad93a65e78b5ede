#include "framework/pipeline/newer_names.hpp"

#include "framework/config/tree.hpp"
#include "framework/pipeline/catalog.hpp"
#include "framework/pipeline/released_names.hpp"
#include "framework/support/log.hpp"
#include "framework/world/renamed.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <mutex>
#include <set>
#include <span>

namespace polyvem::detail {
namespace {

/// For names that are held as views.
std::string_view kept_for_ever(const std::string& name) {
    static std::set<std::string> names;
    return *names.insert(name).first;
}

bool is_listed_in(std::string_view list, std::string_view name) {
    const std::vector<std::string> names = split(list, ' ');
    return std::find(names.begin(), names.end(), name) != names.end();
}

/// A list of the registry, parted into the library's entries and the others.
template <class Entry>
struct OursAndTheirs {
    explicit OursAndTheirs(std::deque<Entry>& entries) {
        for (Entry& entry : entries) {
            (entry.built_in ? ours : theirs).push_back(&entry);
        }
    }

    std::vector<Entry*> ours;
    std::vector<Entry*> theirs;
};

std::vector<const ComponentType**> components_in(std::span<Implementation* const> implementations,
                                                 std::span<Setting* const> settings) {
    std::vector<const ComponentType**> places;
    for (Implementation* entry : implementations) {
        for (Access& access : entry->accesses) {
            places.push_back(&access.component);
        }
        for (Use& use : entry->uses) {
            places.push_back(&use.access.component);
        }
    }
    for (Setting* setting : settings) {
        places.push_back(&setting->component);
    }
    return places;
}

class WayMaker {
public:
    explicit WayMaker(Registry& registry)
        : stages_(registry.stages), implementations_(registry.implementations), settings_(registry.settings) {}

    std::vector<std::string> run() && {
        move_components();
        move_stages();
        move_implementations();
        move_keys();
        return std::move(notes_);
    }

private:
    void tell(std::string_view kind, std::string_view name, std::string_view moved) {
        notes_.push_back(fmt::format("a plugin or the program has its own {} '{}'; polyvem's is called '{}' here", kind,
                                     name, moved));
    }

    /// Null if the library does not know the struct.
    const ComponentType* our_type(const ComponentType& type) const {
        for (const ComponentType** ours : components_in(implementations_.ours, settings_.ours)) {
            if (*(*ours)->type == *type.type) {
                return *ours;
            }
        }
        return nullptr;
    }

    void move_components() {
        static std::deque<ComponentType> renamed;
        const auto ours = components_in(implementations_.ours, settings_.ours);
        const auto theirs = components_in(implementations_.theirs, settings_.theirs);
        for (const ComponentType** their : theirs) {
            const std::string_view name = (*their)->name;
            if (is_listed_in(released_components, name) || our_type(**their) != nullptr) {
                continue;
            }
            const ComponentType* moved = nullptr;
            for (const ComponentType** our : ours) {
                if ((*our)->name != name) {
                    continue;
                }
                if (moved == nullptr) {
                    renamed.emplace_back(**our).name = kept_for_ever(moved_name(name));
                    moved = &renamed.back();
                    tell("component", name, moved->name);
                }
                *our = moved;
            }
        }
        for (const ComponentType** their : theirs) {
            if (const ComponentType* same = our_type(**their)) {
                *their = same;
            }
        }
    }

    /// Whether it is one more way to do the built-in stage, and not a stage of its own with the same name.
    bool fills_our_stage(const Implementation& their, const std::string& stage) const {
        const std::vector<std::string> writes = accessed(their, Access::Mode::write);
        return std::any_of(implementations_.ours.begin(), implementations_.ours.end(), [&](const Implementation* our) {
            const auto shares = [](const std::vector<std::string>& some, const std::vector<std::string>& others) {
                return std::find_first_of(some.begin(), some.end(), others.begin(), others.end()) != some.end();
            };
            return our->stage == stage && shares(writes, accessed(*our, Access::Mode::write));
        });
    }

    bool they_declare(const std::string& stage) const {
        return std::any_of(stages_.theirs.begin(), stages_.theirs.end(),
                           [&](const StageDeclaration* their) { return equal_ignoring_case(their->name, stage); });
    }

    bool is_taken(const std::string& stage) const {
        const auto implements = [&](const Implementation* their) {
            return equal_ignoring_case(their->stage, stage) && their->candidates.empty() &&
                   !fills_our_stage(*their, stage);
        };
        return they_declare(stage) ||
               std::any_of(implementations_.theirs.begin(), implementations_.theirs.end(), implements);
    }

    void move_stages() {
        for (StageDeclaration* our : stages_.ours) {
            const std::string name = our->name;
            if (is_listed_in(released_stages, name) || !is_taken(name)) {
                continue;
            }
            our->name = moved_name(name);
            tell("stage", name, our->name);
            for (Implementation* entry : implementations_.ours) {
                entry->stage = entry->stage == name ? our->name : entry->stage;
            }
            for (StageDeclaration* other : stages_.ours) {
                std::replace(other->replaces.begin(), other->replaces.end(), name, our->name);
            }
        }
        for (Implementation* their : implementations_.theirs) {
            if (!they_declare(their->stage) && fills_our_stage(*their, moved_name(their->stage))) {
                their->stage = moved_name(their->stage);
            }
        }
    }

    void move_implementations() {
        for (const Implementation* their : implementations_.theirs) {
            const auto found = std::find_if(implementations_.ours.begin(), implementations_.ours.end(), [&](auto* our) {
                return equal_ignoring_case(our->stage, their->stage) && equal_ignoring_case(our->name, their->name);
            });
            if (found != implementations_.ours.end() &&
                !is_listed_in(released_implementations, (*found)->stage + '/' + (*found)->name)) {
                move_implementation((*found)->stage, std::string((*found)->name));
            }
        }
    }

    void move_implementation(const std::string& stage, const std::string& name) {
        const std::string moved = moved_name(name);
        tell("implementation", stage + '/' + name, moved);
        for (Implementation* our : implementations_.ours) {
            if (our->stage == stage) {
                our->name = our->name == name ? moved : our->name;
                std::replace(our->candidates.begin(), our->candidates.end(), name, moved);
            }
        }
        for (StageDeclaration* our : stages_.ours) {
            for (std::string* use : {&our->default_implementation, &our->earlier_default, &our->when_off}) {
                *use = our->name == stage && *use == name ? moved : *use;
            }
        }
    }

    /// Settings and the sections of stages share the top level of a config.
    void move_keys() {
        const auto keys_of = [](const std::vector<Setting*>& settings, const std::vector<StageDeclaration*>& stages) {
            std::set<std::string> keys;
            for (const Setting* setting : settings) {
                keys.insert(to_lower(setting->key));
            }
            for (const StageDeclaration* stage : stages) {
                keys.insert(to_lower(stage->section));
            }
            keys.erase("");
            return keys;
        };
        const std::set<std::string> theirs = keys_of(settings_.theirs, stages_.theirs);
        for (const std::string& key : keys_of(settings_.ours, stages_.ours)) {
            if (theirs.contains(key) && !is_listed_in(released_keys, key)) {
                move_key(key);
            }
        }
    }

    void move_key(const std::string& key) {
        const std::string moved = moved_name(key);
        tell("config key", key, moved);
        for (Setting* our : settings_.ours) {
            our->key = our->key == key ? moved : our->key;
        }
        for (StageDeclaration* our : stages_.ours) {
            our->section = our->section == key ? moved : our->section;
            our->only_with = is_within(our->only_with, key) ? moved_name(our->only_with) : our->only_with;
        }
        for (Implementation* our : implementations_.ours) {
            if (our->only_for && our->only_for->setting == key) {
                our->only_for->setting = kept_for_ever(moved);
            }
        }
    }

    OursAndTheirs<StageDeclaration> stages_;
    OursAndTheirs<Implementation> implementations_;
    OursAndTheirs<Setting> settings_;
    std::vector<std::string> notes_;
};

} // namespace

std::string moved_name(std::string_view name) {
    return fmt::format("polyvem_{}", name);
}

std::vector<std::string> make_way(Registry& registry) {
    return WayMaker(registry).run();
}

void use_component_names_of(const Registry& registry) {
    std::vector<const ComponentType*>& renamed = renamed_components();
    renamed.clear();
    const auto consider = [&](const ComponentType* type) {
        if (type->name.starts_with(moved_name("")) && std::count(renamed.begin(), renamed.end(), type) == 0) {
            renamed.push_back(type);
        }
    };
    for (const Implementation& entry : registry.implementations) {
        for (const Access& access : entry.accesses) {
            consider(access.component);
        }
    }
    for (const Setting& setting : registry.settings) {
        consider(setting.component);
    }
}

void settle_names() {
    static std::mutex mutex;
    static std::size_t settled = 0;
    const std::lock_guard lock(mutex);
    Registry& all = registry();
    const auto foreign = [](const auto& entries) {
        return static_cast<std::size_t>(
            std::count_if(entries.begin(), entries.end(), [](const auto& entry) { return !entry.built_in; }));
    };
    const std::size_t count = foreign(all.stages) + foreign(all.implementations) + foreign(all.settings);
    if (count == settled) {
        return;
    }
    // A trial first, so that a refusal leaves the built-in names as they were.
    Registry trial = all;
    make_way(trial);
    check_unique_names(trial);
    for (const std::string& remark : make_way(all)) {
        note(remark);
    }
    use_component_names_of(all);
    settled = count;
}

} // namespace polyvem::detail

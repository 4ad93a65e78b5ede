#pragma once

#include "framework/config/option_types.hpp"

#include <deque>
#include <functional>
#include <limits>
#include <string>
#include <vector>

namespace polyvem {

/// One option of a stage: its type, default, range and help in one place.
struct Option {
    std::string name;
    std::string help;
    std::string type;
    Node default_value;
    std::function<void(void* owner, const Node& node)> store;
    std::function<Node(const void* owner)> fetch;

    double lowest = -std::numeric_limits<double>::infinity();
    double highest = std::numeric_limits<double>::infinity();
    bool excludes_lowest = false;
    std::vector<std::string> choices;

    Option& positive();
    Option& at_least(double bound);
    Option& between(double low, double high);
    /// The option then holds the name as it is spelled here.
    Option& one_of(std::vector<std::string> names);

    /// "above 0", "from 1 to 20", "one of a, b"; empty if any value of the type will do.
    std::string range() const;
    /// Checks the user's value and stores it in the stage.
    void read(void* owner, const Node& node) const;
};

/// What a stage's `describe` fills. Defaults are the initial values of the members.
template <class Owner>
class Options {
public:
    template <class T, class Base>
    Option& add(std::string name, T Base::*member, std::string help) {
        return list_.emplace_back(Option{
            std::move(name), std::move(help), OptionType<T>::name(), OptionType<T>::write(defaults_.*member),
            [member](void* owner, const Node& node) {
                static_cast<Owner*>(owner)->*member = OptionType<T>::read(node);
            },
            [member](const void* owner) { return OptionType<T>::write(static_cast<const Owner*>(owner)->*member); }});
    }

    std::vector<Option> list() const { return {list_.begin(), list_.end()}; }

private:
    Owner defaults_{};
    std::deque<Option> list_; // References to it stay valid.
};

} // namespace polyvem

#include "framework/config/scalars.hpp"

#include "framework/support/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace polyvem {

const std::string& read_text(const Node& node) {
    if (!node.is_scalar()) {
        node.fail(node.is_null() ? "a value is missing" : "expected a single value, not a list or a map");
    }
    return node.text();
}

bool read_boolean(const Node& node) {
    return read_choice(node, {"false", "true", "no", "yes", "off", "on"}) % 2 == 1;
}

double read_real(const Node& node) {
    std::string digits = read_text(node);
    std::erase(digits, '_');
    double number = 0;
    const auto [end, problem] = std::from_chars(digits.data(), digits.data() + digits.size(), number);
    if (problem != std::errc() || end != digits.data() + digits.size() || !std::isfinite(number)) {
        node.fail(fmt::format("expected a number, found '{}'", node.text()));
    }
    return number;
}

std::int64_t read_integer(const Node& node) {
    constexpr double largest_exact = 9007199254740992.0;
    const double number = read_real(node);
    if (number != std::round(number) || std::abs(number) >= largest_exact) {
        node.fail(fmt::format("expected a whole number, found '{}'", node.text()));
    }
    return static_cast<std::int64_t>(number);
}

std::size_t read_choice(const Node& node, const std::vector<std::string>& names) {
    const std::string& text = read_text(node);
    const auto found = std::find_if(names.begin(), names.end(),
                                    [&](const std::string& name) { return equal_ignoring_case(name, text); });
    if (found == names.end()) {
        node.fail(fmt::format("unknown name '{}'; {}", text, suggest(text, names)));
    }
    return static_cast<std::size_t>(found - names.begin());
}

const std::vector<Node>& read_list(const Node& node) {
    if (!node.is_list() && !node.is_null()) {
        node.fail("expected a list, such as [a, b]");
    }
    return node.children();
}

void check_keys(const Node& node, const std::vector<std::string>& valid) {
    if (!node.is_map() && !node.is_null()) {
        node.fail(fmt::format("expected keys and values; the keys are {}", join(valid, ", ")));
    }
    for (const Node::Key& key : node.keys()) {
        if (std::none_of(valid.begin(), valid.end(),
                         [&](const std::string& name) { return equal_ignoring_case(name, key.name); })) {
            throw InputError(key.where,
                             fmt::format("unknown key '{}'{}; {}", key.name,
                                         node.path.empty() ? "" : " in " + node.path, suggest(key.name, valid)));
        }
    }
}

} // namespace polyvem

#include "framework/config/scalars.hpp"

#include "framework/expression/formula.hpp"
#include "framework/support/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdlib>
#include <optional>

namespace polyvem {
namespace {

bool is_all_digits(std::string_view text) {
    return !text.empty() && text.find_first_not_of("0123456789") == std::string_view::npos;
}

/// As `from_chars` wants it: no plus in front, no underscores between digits, a plain minus, and e for Fortran's d.
std::string plain_numeral(std::string_view typed) {
    std::string text(trim(typed));
    for (const std::string_view minus : {"\u2212", "\u2013"}) {
        if (const std::size_t first = text.find(minus); first != std::string::npos) {
            text.replace(first, minus.size(), "-");
        }
    }
    std::string numeral;
    for (std::size_t i = 0; i < text.size(); ++i) {
        const bool before_digit = is_all_digits(text.substr(i + 1, 1));
        const bool after_digit = i > 0 && is_all_digits(text.substr(i - 1, 1));
        if (!before_digit || !((text[i] == '+' && i == 0) || (text[i] == '_' && after_digit))) {
            numeral += text[i] == 'd' || text[i] == 'D' ? 'e' : text[i];
        }
    }
    return numeral;
}

template <class T>
std::optional<T> parse_whole_text(std::string_view text) {
    T number = 0;
    const auto [end, problem] = std::from_chars(text.data(), text.data() + text.size(), number);
    return problem == std::errc() && end == text.data() + text.size() ? std::optional(number) : std::nullopt;
}

void refuse_ambiguous_number(const Node& node) {
    const std::string numeral = plain_numeral(node.text());
    const std::vector<std::string> parts = split(numeral, ',');
    if (parts.size() > 1 && parse_whole_text<double>(join(parts, ""))) {
        node.fail(fmt::format("'{}' has a comma: for a decimal comma write a point, as in {}; if it groups thousands, "
                              "write {}",
                              node.text(), parts[0] + '.' + parts[1], join(parts, "")));
    }
    // What a power of ten becomes when it is copied from a PDF.
    if (numeral.starts_with("10-") && is_all_digits(numeral.substr(3))) {
        node.fail(fmt::format("expected a number, found '{}'; for a power of ten write 1e{}", node.text(),
                              numeral.substr(2)));
    }
}

} // namespace

const std::string& read_text(const Node& node) {
    if (!node.is_scalar()) {
        node.fail(node.is_null() ? "a value is missing"
                                 : fmt::format("expected a single value, not a {}", node.is_list() ? "list" : "map"));
    }
    return node.text();
}

bool read_boolean(const Node& node) {
    if (node.text() == "0" || node.text() == "1") {
        return node.text() == "1";
    }
    return read_choice(node, {"false", "true", "no", "yes", "off", "on"}) % 2 == 1;
}

double read_real(const Node& node) {
    const std::string& text = read_text(node);
    if (const std::optional<double> number = parse_whole_text<double>(plain_numeral(text))) {
        if (std::isfinite(*number)) {
            return *number;
        }
        node.fail(fmt::format("expected a finite number, found '{}'", text));
    }
    refuse_ambiguous_number(node);
    try {
        return Formula::parse(text, {}, {.variables = {}})(std::span<const double>());
    } catch (const InputError& refusal) {
        const bool meant_as_formula = text.find_first_of("*/^(") != std::string::npos;
        node.fail(fmt::format("expected a number, found '{:.100}'{}{}", text, meant_as_formula ? ": " : "",
                              meant_as_formula ? refusal.what() : ""));
    }
}

std::int64_t read_integer(const Node& node) {
    const std::string numeral = plain_numeral(read_text(node));
    if (const std::optional<std::int64_t> exact = parse_whole_text<std::int64_t>(numeral)) {
        return *exact;
    }
    const std::vector<std::string> groups = split(numeral, '.');
    if (groups.size() > 1 && groups.back().size() == 3 && is_all_digits(groups.back()) && groups[0] != "0") {
        node.fail(fmt::format("expected a whole number, found '{}'; if the point groups thousands, write {}",
                              node.text(), join(groups, "")));
    }
    constexpr double largest_exact = 9007199254740992.0;
    const double number = read_real(node);
    if (number != std::round(number)) {
        node.fail(fmt::format("expected a whole number, found '{}'", node.text()));
    }
    if (std::abs(number) >= largest_exact) {
        node.fail(node.text() + " is too large");
    }
    return static_cast<std::int64_t>(number);
}

std::string read_path(const Node& node) {
    const std::string& text = read_text(node);
    if (text.empty()) {
        node.fail("the name is empty");
    }
    const char* home = std::getenv("HOME");
    return text.starts_with("~/") && home != nullptr ? home + text.substr(1) : text;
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
        const bool lacks_space = node.text().find_first_of(":=") != std::string::npos;
        node.fail(fmt::format("expected keys and values{}; the keys are {}",
                              lacks_space ? ", with a colon and a space after each key" : "", join(valid, ", ")));
    }
    for (const Node::Key& key : node.keys()) {
        if (std::none_of(valid.begin(), valid.end(),
                         [&](const std::string& name) { return equal_ignoring_case(name, key.name); })) {
            const bool lacks_space = key.name.find(':') != std::string::npos;
            throw InputError(
                key.where, fmt::format("unknown key '{}'{}; {}", key.name, node.path.empty() ? "" : " in " + node.path,
                                       lacks_space ? "put a space after the colon" : suggest(key.name, valid)));
        }
    }
}

} // namespace polyvem

#include "framework/config/json.hpp"
#include "framework/config/yaml.hpp"
#include "framework/support/text.hpp"

#include <algorithm>

namespace polyvem {
namespace {

std::string yaml_scalar(const std::string& text) {
    const auto is_word_part = [](char letter) {
        return (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z') ||
               (letter >= '0' && letter <= '9') || std::string_view("_./(").find(letter) != std::string_view::npos;
    };
    const auto is_harmless = [&](char letter) {
        return is_word_part(letter) || std::string_view(" )+-*^<>=").find(letter) != std::string_view::npos;
    };
    const std::string_view unsigned_text = std::string_view(text).substr(text.starts_with('-') ? 1 : 0);
    const bool plain = !unsigned_text.empty() && is_word_part(unsigned_text[0]) && !text.ends_with(' ') &&
                       std::all_of(text.begin(), text.end(), is_harmless) && !equal_ignoring_case(text, "null") &&
                       std::count(text.begin(), text.end(), '(') == std::count(text.begin(), text.end(), ')');
    return plain ? text : json_quoted(text);
}

bool holds_map(const Node& node) {
    return std::any_of(node.children().begin(), node.children().end(),
                       [](const Node& child) { return child.is_map() || holds_map(child); });
}

void append_yaml_block(std::string& yaml, const Node& node, std::size_t indent) {
    constexpr std::size_t widest_inline = 70;
    for (std::size_t i = 0; i < node.children().size(); ++i) {
        const Node& child = node.children()[i];
        const std::string line = to_inline_yaml(child);
        yaml += std::string(indent, ' ') + (node.is_map() ? yaml_scalar(node.keys()[i].name) + ':' : "-");
        const bool spread = holds_map(child) || (child.is_map() && (indent == 0 || line.size() > widest_inline));
        if (spread && !child.children().empty()) {
            yaml += '\n';
            append_yaml_block(yaml, child, indent + 2);
        } else {
            yaml += ' ' + line + '\n';
        }
    }
}

} // namespace

std::string to_inline_yaml(const Node& node) {
    if (!node.is_list() && !node.is_map()) {
        return node.is_null() ? "null" : yaml_scalar(node.text());
    }
    std::vector<std::string> parts;
    for (std::size_t i = 0; i < node.children().size(); ++i) {
        parts.push_back((node.is_map() ? yaml_scalar(node.keys()[i].name) + ": " : "") +
                        to_inline_yaml(node.children()[i]));
    }
    return node.is_map() ? '{' + join(parts, ", ") + '}' : '[' + join(parts, ", ") + ']';
}

std::string to_yaml(const Node& node) {
    if (node.children().empty()) {
        return to_inline_yaml(node) + '\n';
    }
    std::string yaml;
    append_yaml_block(yaml, node, 0);
    return yaml;
}

} // namespace polyvem

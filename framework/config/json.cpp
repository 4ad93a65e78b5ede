#include "framework/config/json.hpp"

#include "framework/config/encoding.hpp"
#include "framework/config/limits.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>

namespace polyvem {
namespace {

std::string json_scalar(const Node& node) {
    const std::string& text = node.text();
    if (node.is_null() || (node.kind() == Node::Kind::real && text.find('n') != std::string::npos)) { // inf, nan
        return "null";
    }
    if (node.kind() == Node::Kind::real && text.find_first_of(".e") == std::string::npos) {
        return text + ".0";
    }
    return node.kind() == Node::Kind::text ? json_quoted(text) : text;
}

void append_json(std::string& json, const Node& node, std::size_t indent) {
    if (!node.is_list() && !node.is_map()) {
        json += json_scalar(node);
        return;
    }
    const std::vector<Node>& children = node.children();
    const auto is_leaf = [&](const Node& child) { return node.is_list() && child.children().empty(); };
    const bool one_line = std::all_of(children.begin(), children.end(), is_leaf);
    json += node.is_map() ? '{' : '[';
    for (std::size_t i = 0; i < children.size(); ++i) {
        json += i == 0 ? "" : (one_line ? ", " : ",");
        json += one_line ? "" : '\n' + std::string(indent + 1, ' ');
        json += node.is_map() ? json_quoted(node.keys()[i].name) + ": " : "";
        append_json(json, children[i], indent + 1);
    }
    json += one_line ? "" : '\n' + std::string(indent, ' ');
    json += node.is_map() ? '}' : ']';
}

Node node_of_json(const nlohmann::ordered_json& json, const std::string& file, std::size_t depth) {
    if (depth > 2 * config_limits::depth) {
        throw InputError({file}, "the JSON is nested too deeply");
    }
    if (json.is_structured()) {
        Node node = json.is_object() ? Node::map() : Node::list();
        for (auto item = json.begin(); item != json.end(); ++item) {
            Node child = node_of_json(*item, file, depth + 1);
            if (json.is_object()) {
                node.at(item.key()) = std::move(child);
            } else {
                node.push_back(std::move(child));
            }
        }
        return node;
    }
    if (json.is_number()) {
        return json.is_number_float() ? Node(json.get<double>()) : Node(json.get<std::int64_t>());
    }
    if (json.is_boolean()) {
        return json.get<bool>();
    }
    return json.is_string() ? Node(json.get<std::string>()) : Node();
}

} // namespace

std::string to_json(const Node& node) {
    std::string json;
    append_json(json, node, 0);
    return json + '\n';
}

std::string json_quoted(std::string_view text) {
    std::string quoted = "\"";
    while (!text.empty()) {
        const std::size_t size = utf8_character_size(text);
        if (size == 0) {
            quoted += "\uFFFD";
        } else if (text[0] == '"' || text[0] == '\\') {
            quoted += {'\\', text[0]};
        } else if (static_cast<unsigned char>(text[0]) < ' ') {
            quoted += text[0] == '\n' ? "\\n" : fmt::format("\\u{:04x}", int{text[0]});
        } else {
            quoted += text.substr(0, size);
        }
        text.remove_prefix(std::max<std::size_t>(size, 1));
    }
    return quoted + '"';
}

Node parse_json(std::string_view text, const std::string& file) {
    try {
        return node_of_json(nlohmann::ordered_json::parse(text), file, 0);
    } catch (const nlohmann::json::exception& problem) {
        const std::string_view cause = problem.what();
        throw InputError({file}, fmt::format("not valid JSON: {:.200}", cause.substr(cause.find(' ') + 1)));
    }
}

} // namespace polyvem

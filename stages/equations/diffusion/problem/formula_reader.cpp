#include "stages/equations/diffusion/problem/formula_reader.hpp"

#include "framework/config/scalars.hpp"
#include "stages/numerics/diffusion.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace polyvem {
namespace {

const std::vector<std::string> boundary_variables = {"x", "y", "z", "nx", "ny", "nz"};

/// Letters beyond ASCII count, so that a constant may be called κ.
bool is_name(std::string_view text) {
    const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
    const auto fits = [&](char c) {
        return is_digit(c) || c == '_' || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c & 0x80) != 0;
    };
    return !text.empty() && !is_digit(text.front()) && std::all_of(text.begin(), text.end(), fits);
}

bool is_three(const Node& node) {
    return node.is_list() && node.children().size() == 3;
}

} // namespace

FormulaReader::FormulaReader(const Node* constants) {
    if (constants == nullptr || constants->is_null()) {
        return;
    }
    if (!constants->is_map()) {
        constants->fail("expected names and numbers, such as {k: 2.5}");
    }
    for (std::size_t i = 0; i < constants->keys().size(); ++i) {
        add_constant(constants->keys()[i], constants->children()[i]);
    }
}

void FormulaReader::add_constant(const Node::Key& key, const Node& value) {
    if (!is_name(key.name)) {
        throw InputError(key.where, fmt::format("problem.constants: '{}' is not a name; use letters, digits and _, and "
                                                "do not start with a digit",
                                                key.name));
    }
    const std::string lower = to_lower(key.name);
    if (lower == "pi" || std::count(boundary_variables.begin(), boundary_variables.end(), lower) > 0) {
        throw InputError(key.where, fmt::format("problem.constants: the name '{}' is taken", key.name));
    }
    constants_.emplace_back(key.name, number(value));
}

Formula FormulaReader::parse(const Node& node, std::vector<std::string> variables) const {
    return Formula::parse(read_text(node), {node.path, node.where}, {std::move(variables), constants_});
}

Formula FormulaReader::field(const Node& node) const {
    return parse(node, {"x", "y", "z"});
}

Formula FormulaReader::boundary_field(const Node& node) const {
    return parse(node, boundary_variables);
}

Diffusion FormulaReader::diffusion(const Node& node) const {
    Diffusion result{{}, {node.path, node.where}};
    const std::vector<Node>& rows = node.children();
    if (node.is_scalar()) {
        result.entries.push_back(field(node));
    } else if (is_three(node) && std::all_of(rows.begin(), rows.end(), is_three)) {
        for (const Node& row : rows) {
            for (const Node& entry : row.children()) {
                result.entries.push_back(field(entry));
            }
        }
    } else if (is_three(node) && std::all_of(rows.begin(), rows.end(), std::mem_fn(&Node::is_scalar))) {
        result.entries = {field(rows[0]), field(rows[1]), field(rows[2])};
    } else {
        node.fail("expected one formula, a list of three for a diagonal tensor, or three rows of three");
    }
    constant_tensor(result); // Refuses a constant that is not positive definite before any work starts.
    return result;
}

Selector FormulaReader::selector(const Node& entry) const {
    Selector result{.entry = entry};
    std::vector<std::string> words;
    if (const Node* label = entry.find("label")) {
        result.labels = label->is_list() ? label->children() : std::vector{*label};
        if (result.labels.empty()) {
            label->fail("the list of labels is empty");
        }
        std::vector<std::string> names(result.labels.size());
        std::transform(result.labels.begin(), result.labels.end(), names.begin(), read_text);
        words.push_back("label " + join(names, ", "));
    }
    if (const Node* where = entry.find("where")) {
        result.where = field(*where);
        words.push_back(where->text());
    }
    result.description = words.empty() ? "the rest" : join(words, " where ");
    return result;
}

} // namespace polyvem

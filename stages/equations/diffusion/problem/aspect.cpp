#include "framework/expression/lexer.hpp"
#include "stages/numerics/equations/problem_selectors.hpp"

#include <set>

namespace polyvem {
namespace {

/// Adds the names, in lower case, that occur in the formulas of a node.
void collect_formula_names(const Node& node, std::set<std::string>& names) {
    try {
        for (const expression::Token& token : expression::tokenize({node.text(), {}})) {
            names.insert(to_lower(token.text));
        }
    } catch (const InputError&) {
        return; // The problem was read without error, so this text is not one of its formulas.
    }
    for (std::size_t i = 0; i < node.children().size(); ++i) {
        const std::string key = node.is_map() ? to_lower(node.keys()[i].name) : "";
        if (key != "label" && key != "type" && key != "constants") {
            collect_formula_names(node.children()[i], names);
        }
    }
}

/// A constant may use those before it.
void drop_unused_constants(Node& section) {
    std::set<std::string> used;
    collect_formula_names(section, used);
    const Node all = *section.find("constants");
    for (std::size_t i = all.keys().size(); i-- > 0;) {
        if (used.contains(to_lower(all.keys()[i].name))) {
            collect_formula_names(all.children()[i], used);
        }
    }
    for (const Node::Key& key : all.keys()) {
        if (!used.contains(to_lower(key.name))) {
            section.at("constants").erase(key.name);
        }
    }
}

void drop_sources(Node& section) {
    section.erase("source");
    section.erase("point_sources");
    if (section.find("regions") != nullptr) {
        for (Node& region : section.at("regions").children()) {
            region.erase("source");
        }
    }
}

/// Only an entry with a label can pick a face inside the mesh.
void keep_selectors(Node& section) {
    for (const char* key : {"exact", "diffusion", "reaction", "regions"}) {
        section.erase(key);
    }
    if (section.find("boundary") != nullptr) {
        for (Node& entry : section.at("boundary").children()) {
            for (const char* key : {"type", "value", "alpha"}) {
                entry.erase(key);
            }
            if (entry.find("label") == nullptr) {
                entry.erase("where");
            }
        }
    }
}

} // namespace

Node Problem::aspect(const Node& section, std::string_view name) {
    Node rest = section;
    const bool only_selectors = name == equations::ProblemSelectors::aspect;
    if ((!only_selectors && name != equations::ProblemWithoutSource::aspect) || !rest.is_map()) {
        return rest;
    }
    drop_sources(rest);
    if (only_selectors) {
        keep_selectors(rest);
    }
    if (rest.find("constants") != nullptr) {
        drop_unused_constants(rest);
    }
    return rest;
}

} // namespace polyvem

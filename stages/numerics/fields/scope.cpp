#include "stages/numerics/fields/scope.hpp"

#include "framework/config/option_types.hpp"
#include "framework/config/scalars.hpp"
#include "framework/expression/source.hpp"
#include "framework/support/text.hpp"
#include "stages/numerics/fields/names.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace polyvem::fields {
namespace {

/// An empty node if the key is absent.
const Node& map_under(const Node& section, std::string_view key, const std::string& expected) {
    static const Node none;
    const Node* node = section.find(key);
    if (node != nullptr && !node->is_null() && !node->is_map()) {
        node->fail("expected " + expected);
    }
    return node != nullptr ? *node : none;
}

} // namespace

bool Scope::is_taken(const Node& section, std::string_view name) {
    return std::ranges::any_of(std::array{"constants", "fields"}, [&](const char* key) {
        return section.find(key) != nullptr &&
               std::ranges::count(section.find(key)->keys(), name, &Node::Key::name) > 0;
    });
}

Scope::Scope(const Node& section, std::vector<std::string> all_variables,
             const std::vector<std::pair<std::string, int>>& further)
    : all_variables_(std::move(all_variables)) {
    for (const auto& [name, index] : further) {
        if (!is_taken(section, name)) {
            named_formulas_.emplace(name, Formula::variable(index));
        }
    }
    const Node& fields = map_under(section, "fields", "names and their data, such as {phi: {file: porosity.txt}}");
    for (std::size_t i = 0; i < fields.keys().size(); ++i) {
        check_name(fields.keys()[i], fields);
        declare(fields.keys()[i], fields.children()[i]);
    }
    const Node& constants = map_under(section, "constants", "names and numbers, such as {k: 2.5}");
    for (const Node::Key& key : constants.keys()) {
        check_name(key, constants);
        later_constants_.push_back(key.name);
    }
    for (std::size_t i = 0; i < constants.keys().size(); ++i) {
        later_constants_.erase(later_constants_.begin());
        define(constants.keys()[i], constants.children()[i]);
    }
}

void Scope::check_name(const Node::Key& key, const Node& section) const {
    if (!is_name(key.name)) {
        throw InputError(key.where, fmt::format("{}: '{}' is not a name; use letters, digits and _, and do not start "
                                                "with a digit",
                                                section.path, key.name));
    }
    if (equal_ignoring_case(key.name, "pi") || is_among_in_any_case(key.name, all_variables_)) {
        throw InputError(key.where, fmt::format("{}: the name '{}' is taken", section.path, key.name));
    }
}

void Scope::declare(const Node::Key& key, const Node& entry) {
    if (is_built_in_name(key.name)) {
        throw InputError(key.where, fmt::format("{}: the name '{}' is taken", entry.path, key.name));
    }
    const Node* array = entry.find("array");
    const Node* file = entry.find("file");
    if (entry.is_map()) {
        check_keys(entry, {"array", "file", "column", "decimal", "per"});
    }
    if ((array == nullptr) == (file == nullptr)) {
        entry.fail("expected either {array: NAME} for an array of the mesh file, or {file: PATH}");
    }
    Declaration field{key.name, entry};
    if (array != nullptr) {
        for (const char* of_files : {"column", "decimal"}) {
            if (const Node* misplaced = entry.find(of_files)) {
                misplaced->fail("this key belongs to a 'file', and not to an 'array'");
            }
        }
        field.array = read_text(*array);
    } else {
        field.file = OptionType<FilePath>::read(*file).path;
    }
    if (const Node* column = entry.find("column")) {
        field.columns = column->is_list() ? column->children() : std::vector{*column};
        if (field.columns.empty()) {
            column->fail("the list of columns is empty");
        }
        for (const Node& name : field.columns) {
            read_text(name);
        }
    }
    if (const Node* decimal = entry.find("decimal")) {
        field.decimal_mark = read_choice(*decimal, {"point", "comma"}) == 0 ? '.' : ',';
    }
    if (const Node* per = entry.find("per")) {
        field.per_point = read_choice(*per, {"cell", "point"}) == 1;
    }
    wanted_.declarations.push_back(std::move(field));
}

void Scope::define(const Node::Key& key, const Node& value) {
    const Formula formula = parse(value, {});
    if (formula.fields().empty() && formula.degree_from(0) == 0) {
        constants_.emplace_back(key.name, formula(std::span<const double>()));
    } else {
        named_formulas_.emplace(key.name, formula);
    }
}

bool Scope::may_be_field(std::string_view name) const {
    const bool is_declared = std::ranges::count(wanted_.declarations, name, &Declaration::name) > 0;
    // Undeclared, e is more likely to be meant as Euler's number.
    return !is_built_in_name(name) && !is_among_in_any_case(name, all_variables_) &&
           std::ranges::count(later_constants_, name) == 0 && (is_declared || name != "e");
}

std::vector<std::string> Scope::names_besides(std::vector<std::string> variables) const {
    variables.emplace_back("pi");
    for (const auto& constant : constants_) {
        variables.push_back(constant.first);
    }
    for (const auto& constant : named_formulas_) {
        variables.push_back(constant.first);
    }
    return variables;
}

Formula Scope::parse(const Node& node, std::vector<std::string> variables) {
    const FormulaOrigin origin{node.path, node.where};
    const auto is_field = [&](std::string_view name, std::size_t position) {
        if (named_formulas_.contains(name)) {
            return true;
        }
        if (may_be_field(name) && std::ranges::count(wanted_.mentions, name, &Mention::name) == 0) {
            wanted_.mentions.push_back({std::string(name), node.text(), position, origin, names_besides(variables)});
        }
        return may_be_field(name);
    };
    Formula formula = with_named_formulas(Formula::parse(read_text(node), origin, {variables, constants_, is_field}));
    std::ranges::copy(formula.switches(), std::back_inserter(wanted_.switches));
    return formula;
}

Formula Scope::with_named_formulas(const Formula& parsed) const {
    return parsed.with_fields([&](const Formula::FieldUse& use) {
        const auto named = named_formulas_.find(use.name);
        return named != named_formulas_.end() ? named->second : Formula::field(use);
    });
}

Formula Scope::parse_without_fields(const Node& node, std::vector<std::string> variables,
                                    const std::string& reason) const {
    const FormulaOrigin origin{node.path, node.where};
    const auto refuse = [&](std::string_view name, std::size_t position) {
        const auto named = named_formulas_.find(name);
        if (named != named_formulas_.end() && named->second.fields().empty()) {
            return true;
        }
        if (named != named_formulas_.end() || std::ranges::count(wanted_.declarations, name, &Declaration::name) > 0) {
            expression::Source{node.text(), origin}.fail(position, fmt::format("'{}' is data, and {}", name, reason));
        }
        if (may_be_field(name)) {
            refuse_unknown({std::string(name), node.text(), position, origin, names_besides(variables)}, {}, reason);
        }
        return false;
    };
    return with_named_formulas(Formula::parse(read_text(node), origin, {variables, constants_, refuse}));
}

Node resolved_declarations(const Wanted& wanted) {
    Node resolved;
    for (const Declaration& field : wanted.declarations) {
        Node& entry = resolved.at(field.name) = field.entry;
        if (!field.file.empty()) {
            entry.at("file") = field.file;
        }
    }
    return resolved;
}

void refuse_unknown(const Mention& mention, const std::vector<std::string>& arrays, const std::string& remark) {
    std::vector<std::string> valid = mention.other_names;
    std::ranges::copy_if(arrays, std::back_inserter(valid),
                         [](const std::string& name) { return is_name(name) && !is_built_in_name(name); });
    const std::string hint =
        mention.name == "t" ? "t is the time only in a config with the key 'time'" : suggest(mention.name, valid);
    expression::Source{mention.formula, mention.origin}.fail(
        mention.position, fmt::format("unknown name '{}'; {}; {}", mention.name, hint, remark));
}

} // namespace polyvem::fields

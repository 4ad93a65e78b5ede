// The part of StatementReader that reads `boundary`.

#include "framework/config/scalars.hpp"
#include "stages/numerics/reading/statement_reader.hpp"

#include <fmt/core.h>

namespace polyvem::equations {
namespace {

struct ListedCondition {
    Selector selector;
    std::string type;
    GivenCondition given;
};

/// Two entries for the same faces may speak of different unknowns, and a pressure adds to a traction. False if the
/// later one has nothing to add.
bool merge_into(ListedCondition& earlier, const ListedCondition& later) {
    if (earlier.selector.description != later.selector.description || later.given.derives_flux ||
        (earlier.selector.entry.find("value") == nullptr && !earlier.given.slides)) { // Then it decides every unknown.
        return false;
    }
    GivenCondition both = earlier.given;
    bool adds = later.given.slides && !both.slides;
    bool is_overruled = false;
    for (std::size_t unknown = 0; unknown < both.fixed.size(); ++unknown) {
        const std::optional<Formula>& flux = later.given.flux[unknown];
        if (both.flux[unknown] && flux && (earlier.type == "pressure") != (later.type == "pressure")) {
            both.flux[unknown] = (*both.flux[unknown] + *flux).named(flux->origin());
            adds = true;
        } else if (both.fixed[unknown] || both.flux[unknown]) {
            is_overruled = is_overruled || later.given.fixed[unknown] || (flux && flux->constant_value() != 0.0);
        } else if (later.given.fixed[unknown] || flux) {
            both.fixed[unknown] = later.given.fixed[unknown];
            both.flux[unknown] = flux;
            adds = true;
        }
    }
    if (adds) {
        both.slides = both.slides || later.given.slides;
        both.only_outside = both.only_outside || later.given.only_outside;
        earlier = {earlier.selector, earlier.type + " and " + later.type, both};
    }
    if (adds && is_overruled) {
        warn(fmt::format("{}: {} is used only in part: an earlier entry for these faces decides some of its unknowns",
                         later.selector.entry.where.to_string(), later.selector.entry.path));
    }
    return adds;
}

} // namespace

const Node* StatementReader::value_of(const Node& entry) const {
    const Node* value = entry.find("value");
    if (value == nullptr && !statement_.has_exact() && !input_.is_for_eigenvalues) {
        entry.fail("the entry needs a 'value', since there is no exact solution to derive it from");
    }
    return value;
}

GivenCondition StatementReader::dirichlet(const Node& entry) {
    const Node* value = value_of(entry);
    if (value == nullptr) {
        return {input_.is_for_eigenvalues ? Values(statement_.unknowns(), Formula()) : statement_.exact};
    }
    return {values(*value, [&](const Node& node) { return data(node); })};
}

GivenCondition StatementReader::neumann(const Node& entry) {
    const Node* value = value_of(entry);
    const auto read = [&](const Node& node) { return formulas_.boundary_formula(node); };
    return {.flux = value != nullptr ? values(*value, read) : Values()};
}

void StatementReader::add_condition(const Selector& selector, const std::string& type, const GivenCondition& given) {
    Statement::Condition condition{selector, type, given.fixed, given.slides};
    for (const Statement::Material& material : statement_.materials) {
        // Each side of a face inside the mesh takes half of what was typed, and its own flux of the exact solution.
        const auto flux_of = [&](std::size_t unknown, double share) {
            const std::optional<Formula>& exact = statement_.exact[unknown];
            Formula typed = given.flux[unknown].value_or(Formula());
            typed = (share * typed).named(typed.origin());
            if (given.fixed[unknown] || !exact || input_.is_for_eigenvalues ||
                (given.flux[unknown] && !given.derives_flux)) {
                return typed;
            }
            Formula sum = typed - at_exact(typed, unknown);
            for (int axis = 0; axis < 3; ++axis) {
                sum = sum + at_exact(material.laws[unknown].flux[axis], unknown) *
                                Formula::variable(variables::normal + axis);
            }
            condition.is_derived = true;
            return sum.named({exact->origin().key + " (the boundary flux derived from it)", exact->origin().where});
        };
        condition.flux.emplace_back();
        condition.side_flux.emplace_back();
        for (std::size_t unknown = 0; unknown < statement_.unknowns(); ++unknown) {
            condition.flux.back().push_back(flux_of(unknown, 1));
            condition.side_flux.back().push_back(selector.labels.empty() ? Formula() : flux_of(unknown, 0.5));
        }
    }
    condition.side_flux.resize(given.only_outside ? 0 : condition.side_flux.size());
    statement_.conditions.push_back(std::move(condition));
}

void StatementReader::read_boundary(const std::vector<std::string>& types, std::vector<std::string> keys,
                                    FunctionRef<GivenCondition(const Node& entry, const std::string& type)> read) {
    keys.insert(keys.end(), {"label", "where", "type", "value"});
    std::vector<ListedCondition> listed;
    for (const Node& entry : entries_of(input_.section, "boundary")) {
        check_keys(entry, keys);
        if (entry.find("type") == nullptr) {
            entry.fail("the entry needs a 'type': " + join(types, ", "));
        }
        const std::string& type = types[read_choice(*entry.find("type"), types)];
        ListedCondition next{formulas_.selector(entry), type, read(entry, type)};
        next.given.fixed.resize(statement_.unknowns());
        next.given.flux.resize(statement_.unknowns());
        if (std::ranges::none_of(listed, [&](ListedCondition& earlier) { return merge_into(earlier, next); })) {
            listed.push_back(std::move(next));
        }
    }
    listed.push_back({formulas_.selector(Node()),
                      statement_.has_exact() ? "dirichlet" : "neumann",
                      {statement_.exact, Values(statement_.unknowns())}});
    for (const auto& [selector, type, given] : listed) {
        add_condition(selector, type, given);
    }
}

void StatementReader::read_boundary() {
    read_boundary({"dirichlet", "neumann"}, {}, [&](const Node& entry, const std::string& type) {
        return type == "dirichlet" ? dirichlet(entry) : neumann(entry);
    });
}

} // namespace polyvem::equations

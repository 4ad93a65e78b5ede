#include "framework/report/tables.hpp"

#include "framework/config/tree.hpp"
#include "framework/report/section.hpp"
#include "framework/support/function_ref.hpp"
#include "framework/support/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <span>

namespace polyvem::report {
namespace {

/// Adds a map's keys to the list, each after the one that it follows in the map.
void merge_in_order(std::vector<std::string>& names, const Node& map) {
    std::size_t place = 0;
    for (const Node::Key& key : map.keys()) {
        const std::size_t found = std::find(names.begin(), names.end(), key.name) - names.begin();
        if (found == names.size()) {
            names.insert(names.begin() + place++, key.name);
        } else {
            place = found + 1;
        }
    }
}

/// Adds the figures at and below a key that fit in a cell, and that `is_taken` does not turn away.
void collect_cell_figures(const Node& node, const std::string& key,
                          FunctionRef<bool(const std::string&, const Node&)> is_taken, Node& found) {
    constexpr std::size_t longest_list = 12;
    if (!key.empty() && is_taken(key, node)) {
        return;
    }
    for (std::size_t i = 0; i < node.keys().size(); ++i) {
        collect_cell_figures(node.children()[i], (key.empty() ? "" : key + '.') + node.keys()[i].name, is_taken, found);
    }
    if (!node.is_map() && node.children().size() <= longest_list && !cell_of(node).text.empty()) {
        found.at(key);
    }
}

std::vector<std::string> figure_keys(const Study& study, FunctionRef<bool(const std::string&, const Node&)> is_taken) {
    std::vector<std::string> keys;
    for (const Run& run : study.runs()) {
        Node found = Node::map();
        collect_cell_figures(*run.record, "", is_taken, found);
        merge_in_order(keys, found);
    }
    return keys;
}

} // namespace

TableCell cell_of(const Node& value) {
    if (const std::optional<double> number = number_in(value)) {
        if (value.kind() == Node::Kind::integer) {
            return {value.text(), number};
        }
        const bool is_small = *number != 0 && std::abs(*number) < 1e-3;
        return {is_small ? fmt::format("{:.3e}", *number) : fmt::format("{:.6g}", *number), number};
    }
    std::vector<std::string> items;
    for (std::size_t i = 0; i < value.children().size(); ++i) {
        items.push_back((value.is_map() ? value.keys()[i].name + ' ' : "") + cell_of(value.children()[i]).text);
    }
    return {items.empty() ? value.text() : '(' + join(items, ", ") + ')'};
}

std::vector<std::string> stage_names(const Study& study) {
    std::vector<std::string> names;
    for (const Run& run : study.runs()) {
        merge_in_order(names, run["stages"]);
    }
    return names;
}

std::vector<std::string> figures_below(const Study& study, const std::vector<std::string>& sections) {
    return figure_keys(study, [&](const std::string& key, const Node&) {
        return std::none_of(sections.begin(), sections.end(), [&](const std::string& wanted) {
            return is_within(key, wanted) || is_within(wanted, key);
        });
    });
}

std::vector<std::string> further_figures(const Study& study) {
    std::set<std::string> named;
    for (const SectionDeclaration& section : sections()) {
        named.insert(section.figures.begin(), section.figures.end());
    }
    return figure_keys(study, [&](const std::string& key, const Node& value) {
        return named.contains(key + ".*") || (!value.is_map() && (named.contains(key) || key.ends_with(".use")));
    });
}

Table table_across_runs(const Study& study, std::string title, std::string first_heading,
                        const std::vector<std::string>& names,
                        FunctionRef<TableCell(const Run&, const std::string& name)> cell) {
    constexpr std::size_t most = 100; // Nobody reads more columns than these.
    const std::span<const Run> runs = std::span(study.runs()).first(std::min(study.runs().size(), most));
    Table table{.title = std::move(title),
                .columns = {{.heading = std::move(first_heading), .is_text = true}},
                .may_wrap = true};
    for (const std::string& name : names) {
        table.rows.push_back({{{name}}});
    }
    for (const Run& run : runs) {
        table.columns.push_back({fmt::format("run {}", run.number)});
        for (TableRow& row : table.rows) {
            row.cells.push_back(cell(run, row.cells.front().text));
        }
    }
    if (runs.size() < study.runs().size()) {
        table.notes.push_back(fmt::format("These are the first {} of {} runs.", runs.size(), study.runs().size()));
    }
    return table;
}

Table long_figure_table(const Study& study, std::string title, const std::vector<std::string>& keys) {
    return table_across_runs(study, std::move(title), "figure", keys,
                             [](const Run& run, const std::string& key) { return cell_of(run[key]); });
}

} // namespace polyvem::report

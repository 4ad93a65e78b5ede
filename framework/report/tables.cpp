#include "framework/report/tables.hpp"

#include "framework/config/tree.hpp"
#include "framework/report/drawing/markup.hpp"
#include "framework/support/function_ref.hpp"
#include "framework/support/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

namespace polyvem::report {
namespace {

Table table_across_runs(const Study& study, std::string title, std::string first_heading) {
    Table table{.title = std::move(title),
                .columns = {{.heading = std::move(first_heading), .is_text = true}},
                .may_wrap = true};
    for (const Run& run : study.runs()) {
        table.columns.push_back({fmt::format("run {}", run.number)});
    }
    return table;
}

TableRow& add_row_across(Table& table, const Study& study, const std::string& name,
                         FunctionRef<TableCell(const Run&)> cell) {
    TableRow& row = table.rows.emplace_back(TableRow{{{name}}});
    for (const Run& run : study.runs()) {
        row.cells.push_back(cell(run));
    }
    return row;
}

TableCell with_unit(const Node& node, std::string (*format)(double)) {
    const std::optional<double> value = number_in(node);
    return value ? TableCell{format(*value), value} : TableCell{};
}

/// "reused", "failed", or empty for a stage that did its work.
std::string stage_state(const Node& stage) {
    for (const char* state : {"reused", "failed"}) {
        if (member(stage, state).text() == "true") {
            return state;
        }
    }
    return "";
}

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

/// The figures that fit in a cell, in the sections that are wanted.
std::vector<std::string> figure_keys(const Study& study, FunctionRef<bool(const std::string&)> wanted) {
    constexpr std::size_t longest_list = 12;
    std::vector<std::string> keys;
    for (const Run& run : study.runs()) {
        Node sections = Node::map();
        for (const Node::Key& key : run.record->keys()) {
            if (wanted(key.name)) {
                sections.at(key.name) = run[key.name];
            }
        }
        const Node all = flattened(sections);
        Node short_ones = all;
        for (const Node::Key& key : all.keys()) {
            const Node& value = member(all, key.name);
            if (value.children().size() > longest_list || cell_of(value).text.empty() || key.name == "solve.history") {
                short_ones.erase(key.name);
            }
        }
        merge_in_order(keys, short_ones);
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

Table time_table(const Study& study) {
    Table table = table_across_runs(study, "Time by stage", "stage");
    for (const std::string& name : stage_names(study)) {
        add_row_across(table, study, name, [&](const Run& run) {
            const Node& stage = member(run["stages"], name);
            const std::string state = stage_state(stage);
            return state.empty() ? with_unit(member(stage, "seconds"), format_seconds) : TableCell{state};
        });
    }
    if (!table.rows.empty()) {
        add_row_across(table, study, "whole run", [](const Run& run) {
            return with_unit(run["seconds"], format_seconds);
        }).kind = TableRow::Kind::first_of_group;
        add_row_across(table, study, "peak memory",
                       [](const Run& run) { return with_unit(run["peak_memory_bytes"], format_bytes); });
    }
    return table;
}

Table memory_table(const Study& study) {
    Table table = table_across_runs(study, "Size of what each stage writes", "stage");
    for (const std::string& name : stage_names(study)) {
        add_row_across(table, study, name, [&](const Run& run) {
            return with_unit(member(member(run["stages"], name), "bytes"), format_bytes);
        });
    }
    return table;
}

Table stage_list(const Study& study) {
    Table table{"Stages", {{"run"}, {"stage"}, {"use"}, {"status"}, {"seconds"}, {"bytes"}}};
    for (const Run& run : study.runs()) {
        for (const Node::Key& name : run["stages"].keys()) {
            const Node& stage = member(run["stages"], name.name);
            const std::string state = stage_state(stage);
            const TableCell seconds = state == "reused" ? TableCell{} : cell_of(member(stage, "seconds"));
            table.rows.push_back({{cell_of(run.number),
                                   {name.name},
                                   cell_of(member(stage, "use")),
                                   {state.empty() ? "ok" : state},
                                   seconds,
                                   cell_of(member(stage, "bytes"))}});
        }
    }
    return table;
}

std::vector<std::string> figures_below(const Study& study, const std::vector<std::string>& sections) {
    return figure_keys(study, [&](const std::string& key) {
        return std::find(sections.begin(), sections.end(), key) != sections.end();
    });
}

std::vector<std::string> further_figures(const Study& study) {
    // clang-format off
    constexpr std::string_view known[] = {
        "number", "parameters", "config", "status", "message", "stages", "seconds", "peak_memory_bytes", "notes",
        "files", "inputs", "mesh", "quality", "labels", "dofs", "matrix", "solve", "errors", "boundary", "regions",
        "fluxes", "balance", "probes", "picture", "parallel"};
    // clang-format on
    const auto is_unknown = [&](const std::string& key) {
        return std::find(std::begin(known), std::end(known), key) == std::end(known);
    };
    std::vector<std::string> keys = figure_keys(study, is_unknown);
    std::erase_if(keys, [](const std::string& key) { return key.ends_with(".use"); });
    return keys;
}

std::vector<Table> further_tables(const Study& study) {
    std::map<std::string, std::vector<std::string>> keys_by_section;
    for (const std::string& key : further_figures(study)) {
        const std::size_t dot = key.find('.');
        keys_by_section[dot == std::string::npos ? "Further figures" : key.substr(0, dot)].push_back(key);
    }
    std::vector<Table> tables;
    tables.reserve(keys_by_section.size());
    for (const auto& [section, keys] : keys_by_section) {
        tables.push_back(figure_table(study, section, keys));
    }
    return tables;
}

Table long_figure_table(const Study& study, std::string title, const std::vector<std::string>& keys) {
    Table table = table_across_runs(study, std::move(title), "figure");
    for (const std::string& key : keys) {
        add_row_across(table, study, key, [&](const Run& run) { return cell_of(run[key]); });
    }
    return table;
}

Table item_table(const Study& study, std::string title, const std::string& key) {
    Node example = Node::map();
    for (const Run& run : study.runs()) {
        for (const Node& item : run[key].children()) {
            merge(example, flattened(item));
        }
    }
    Table table{std::move(title), {{"run"}}};
    for (const Node::Key& field : example.keys()) {
        table.columns.push_back({.heading = field.name, .is_text = !number_in(member(example, field.name))});
    }
    for (const Run& run : study.runs()) {
        for (const Node& item : run[key].children()) {
            TableRow& row = table.rows.emplace_back(TableRow{{cell_of(run.number)}});
            for (const Node::Key& field : example.keys()) {
                row.cells.push_back(cell_of(member(item, field.name)));
            }
        }
    }
    return table;
}

} // namespace polyvem::report

// Tables that have a row for each run, or for each item of a list in each run.

#include "framework/config/tree.hpp"
#include "framework/report/tables.hpp"

#include <algorithm>

namespace polyvem::report {
namespace {

/// A run that failed before it had a mesh still shows how many cells were asked for.
TableCell cell_count(const Run& run, const Run* /*coarser*/) {
    const Node& counted = run["mesh.cells"];
    return cell_of(counted.is_null() ? member(run.settings, "mesh.cells") : counted);
}

/// Those that say which run a row is. A paper knows a run by its settings, and not by its number.
std::vector<RunColumn> leading_columns(const Study& study) {
    const bool is_alone = study.runs().size() == 1;
    std::vector<RunColumn> columns;
    columns.push_back({{.heading = "run", .on_screen = !is_alone, .in_paper = !is_alone && study.keys().empty()},
                       [](const Run& run, const Run*) { return cell_of(run.number); }});
    for (const std::string& key : study.keys()) {
        const auto cell = [key](const Run& run, const Run*) {
            return TableCell{run.setting(key), number_in(member(run.settings, key)), member(run.stand_ins, key).text()};
        };
        if (key != "mesh.cells") {
            const bool is_text = !number_in(member(study.runs().back().settings, key));
            columns.push_back({{.heading = study.heading(key), .name = key, .is_text = is_text}, cell});
        }
    }
    columns.push_back({{"cells"}, cell_count});
    return columns;
}

void add_curve_rows(Table& table, const std::vector<RunColumn>& columns, const Curve& curve, bool as_group) {
    const Run* coarser = nullptr;
    for (const Run* run : curve.runs) {
        TableRow& row = table.rows.emplace_back();
        row.kind = as_group && run == curve.runs.front() ? TableRow::Kind::first_of_group : TableRow::Kind::data;
        for (const RunColumn& column : columns) {
            row.cells.push_back(column.cell(*run, coarser));
        }
        coarser = run->ok() ? run : coarser;
    }
    TableRow fits{.kind = TableRow::Kind::summary};
    for (const RunColumn& column : columns) {
        fits.cells.push_back(column.fit ? column.fit(curve) : TableCell{});
    }
    if (std::any_of(fits.cells.begin(), fits.cells.end(), [](const TableCell& cell) { return cell.value; })) {
        fits.cells.front().text = "fit";
        table.rows.push_back(std::move(fits));
    }
}

void drop_empty_columns(Table& table) {
    for (std::size_t column = table.columns.size(); column-- > 1;) {
        const auto is_empty = [&](const TableRow& row) { return row.cells[column].text.empty(); };
        if (std::all_of(table.rows.begin(), table.rows.end(), is_empty)) {
            table.columns.erase(table.columns.begin() + column);
            table.leading_columns -= column < table.leading_columns ? 1 : 0;
            for (TableRow& row : table.rows) {
                row.cells.erase(row.cells.begin() + column);
            }
        }
    }
}

Table table_with_columns(std::string title, const std::vector<RunColumn>& columns, std::size_t leading) {
    Table table{.title = std::move(title), .leading_columns = leading};
    for (const RunColumn& column : columns) {
        table.columns.push_back(column.column);
    }
    return table;
}

/// "smallest eigenvalue" for condition_number.smallest_eigenvalue, if its first word goes without saying.
std::string figure_heading(std::string key, bool without_first) {
    key.erase(0, without_first ? key.find('.') + 1 : 0);
    key.resize(key.size() - (key.ends_with(".value") ? 6 : 0));
    std::replace_if(
        key.begin(), key.end(), [](char letter) { return letter == '_' || letter == '.'; }, ' ');
    return key;
}

Table table_of_curves(const Study& study, std::string title, const std::vector<RunColumn>& columns,
                      const std::vector<Curve>& curves) {
    std::vector<RunColumn> all = leading_columns(study);
    all.insert(all.end(), columns.begin(), columns.end());
    Table table = table_with_columns(std::move(title), all, all.size() - columns.size());
    for (const Curve& curve : curves) {
        add_curve_rows(table, all, curve, study.has_refinement());
    }
    drop_empty_columns(table);
    return table;
}

} // namespace

Table table_of_runs(const Study& study, std::string title, const std::vector<RunColumn>& columns) {
    return table_of_curves(study, std::move(title), columns, study.curves());
}

Table table_of_some_runs(const Study& study, std::string title, const std::vector<RunColumn>& columns) {
    std::vector<Curve> curves = study.curves();
    for (Curve& curve : curves) {
        std::erase_if(curve.runs, [&](const Run* run) {
            const auto is_empty = [&](const RunColumn& column) { return column.cell(*run, nullptr).text.empty(); };
            return run->ok() && std::ranges::all_of(columns, is_empty);
        });
    }
    std::erase_if(curves, [](const Curve& curve) { return curve.runs.empty(); });
    return table_of_curves(study, std::move(title), columns, curves);
}

Table figure_table(const Study& study, std::string title, const std::vector<std::string>& keys) {
    const bool of_one_stage = std::all_of(keys.begin(), keys.end(), [&](const std::string& key) {
        return is_within(key, keys.front().substr(0, keys.front().find('.')));
    });
    std::vector<RunColumn> columns;
    for (const std::string& key : keys) {
        if (key != "mesh.cells") {
            columns.push_back({{figure_heading(key, of_one_stage), key},
                               [key](const Run& run, const Run*) { return cell_of(run[key]); }});
        }
    }
    Table table = table_of_some_runs(study, std::move(title), columns);
    table.may_wrap = true;
    if (table.columns.size() == table.leading_columns) { // No run has any of the figures.
        table.rows.clear();
    }
    return table;
}

Table table_of_items(const Study& study, std::string title, FunctionRef<Node(const Run&)> items_of) {
    std::vector<std::pair<const Run*, Node>> items;
    Node example = Node::map();
    for (const Run& run : study.runs()) {
        const Node list = items_of(run);
        for (const Node& item : list.children()) {
            merge(example, items.emplace_back(&run, flattened(item)).second);
        }
    }
    std::vector<RunColumn> leading = leading_columns(study);
    if (std::ranges::count(study.keys(), "mesh.cells") == 0) {
        leading.pop_back();
    }
    // In CSV the number of the run leads to its settings in summary.csv.
    std::for_each(leading.begin() + 1, leading.end(), [](RunColumn& setting) { setting.column.in_csv = false; });
    Table table = table_with_columns(std::move(title), leading, leading.size() + 1);
    table.may_wrap = true;
    for (const Node::Key& field : example.keys()) {
        table.columns.push_back({.heading = figure_heading(field.name, false),
                                 .name = field.name,
                                 .is_text = !number_in(member(example, field.name))});
    }
    for (const auto& [run, item] : items) {
        TableRow& row = table.rows.emplace_back();
        for (const RunColumn& column : leading) {
            row.cells.push_back(column.cell(*run, nullptr));
        }
        for (const Node::Key& field : example.keys()) {
            row.cells.push_back(cell_of(member(item, field.name)));
        }
    }
    drop_empty_columns(table);
    return table;
}

Table item_table(const Study& study, std::string title, const std::string& key) {
    return table_of_items(study, std::move(title), [&](const Run& run) { return run[key]; });
}

} // namespace polyvem::report

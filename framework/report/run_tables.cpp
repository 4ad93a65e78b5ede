#include "framework/report/tables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <functional>

namespace polyvem::report {
namespace {

/// A run in its curve.
struct Entry {
    const Run& run;
    const Run* coarser; ///< The last run before it that succeeded.
};

struct SummaryColumn {
    TableColumn column;
    std::function<TableCell(const Entry&)> cell;
    std::function<TableCell(const Curve&)> fit; ///< Only of a column of rates.
};

TableCell formatted(std::optional<double> value, fmt::format_string<double&> format) {
    return value ? TableCell{fmt::format(format, *value), value} : TableCell{};
}

TableCell slope_along(const Curve& curve, const std::string& error) {
    const std::optional<PowerLaw> fit = fit_power_law(curve.samples("mesh.h", error));
    return formatted(fit ? std::optional(fit->slope) : std::nullopt, "{:.2f}");
}

SummaryColumn figure_column(TableColumn column, const std::string& key, fmt::format_string<double&> format) {
    return {std::move(column), [=](const Entry& entry) { return formatted(entry.run.figure(key), format); }};
}

/// A run that failed before it had a mesh still shows how many cells were asked for.
TableCell cell_count(const Entry& entry) {
    const Node& counted = entry.run["mesh.cells"];
    return cell_of(counted.is_null() ? member(entry.run.settings, "mesh.cells") : counted);
}

/// Those that say which run a row is.
std::vector<SummaryColumn> leading_columns(const Study& study) {
    std::vector<SummaryColumn> columns;
    columns.push_back({{"run"}, [](const Entry& entry) { return cell_of(entry.run.number); }});
    for (const std::string& key : study.keys()) {
        const auto cell = [key](const Entry& entry) {
            const std::string text = entry.run.setting(key);
            return TableCell{text, number_in(member(entry.run.settings, key))};
        };
        if (key != "mesh.cells") {
            columns.push_back({{.heading = short_key(key), .name = key, .is_text = true}, cell});
        }
    }
    columns.push_back({{"cells"}, cell_count});
    return columns;
}

void add_error_columns(const Study& study, std::vector<SummaryColumn>& columns) {
    for (const Norm& norm : study.norms()) {
        const std::string key = "errors." + norm.key;
        const auto error = [key](const Entry& entry) {
            return formatted(entry.run.ok() ? entry.run.figure(key) : std::nullopt, "{:.3e}");
        };
        const auto rate = [key](const Entry& entry) {
            return entry.coarser != nullptr ? slope_along({"", {entry.coarser, &entry.run}}, key) : TableCell{};
        };
        const auto fit = [key](const Curve& curve) {
            return curve.samples("mesh.h", key).size() > 2 ? slope_along(curve, key) : TableCell{};
        };
        const std::string latex = norm.latex.empty() ? "" : norm.latex + " error";
        columns.push_back({{norm.plain + " error", norm.key, norm.typeset + " error", latex}, error});
        columns.push_back({{"rate", norm.key + "_rate"}, rate, fit});
    }
}

std::vector<SummaryColumn> summary_columns(const Study& study) {
    const auto any_run = [&](const auto& holds) {
        return std::any_of(study.runs().begin(), study.runs().end(), holds);
    };
    std::vector<SummaryColumn> columns = leading_columns(study);
    columns.push_back(figure_column({"unknowns", "dofs"}, "dofs", "{:.0f}"));
    columns.push_back(figure_column({.heading = "h", .latex = "$h$"}, "mesh.h", "{:#.3g}"));
    add_error_columns(study, columns);
    // Where the config left the choice open, the method is named: it may have taken over from the first choice.
    const auto names_solver = [](const Run& run) {
        return run.setting("pipeline.solve.use") == run["solve.use"].text();
    };
    if (!std::all_of(study.runs().begin(), study.runs().end(), names_solver)) {
        columns.push_back({{.heading = "solver", .is_text = true}, [](const Entry& entry) {
                               const Node& method = entry.run["solve.method"];
                               return cell_of(method.text().empty() ? entry.run["solve.use"] : method);
                           }});
    }
    columns.push_back(figure_column({"iter.", "iterations"}, "solve.iterations", "{:.0f}"));
    columns.push_back(figure_column({"seconds"}, "seconds", "{:.3f}"));
    columns.push_back(figure_column({"ranks"}, "parallel.ranks", "{:.0f}"));
    columns.push_back(figure_column({"imbalance"}, "parallel.imbalance", "{:.3f}"));
    columns.push_back(figure_column({"comm. s", "communication_seconds"}, "parallel.communication_seconds", "{:.3f}"));
    if (any_run([](const Run& run) { return !run.ok(); })) {
        columns.push_back(
            {{.heading = "status", .is_text = true}, [](const Entry& entry) { return cell_of(entry.run["status"]); }});
    }
    return columns;
}

void add_curve_rows(Table& table, const std::vector<SummaryColumn>& columns, const Curve& curve, bool as_group) {
    const Run* coarser = nullptr;
    for (const Run* run : curve.runs) {
        TableRow& row = table.rows.emplace_back();
        row.kind = as_group && run == curve.runs.front() ? TableRow::Kind::first_of_group : TableRow::Kind::data;
        for (const SummaryColumn& column : columns) {
            row.cells.push_back(column.cell({*run, coarser}));
        }
        coarser = run->ok() ? run : coarser;
    }
    TableRow fits{.kind = TableRow::Kind::summary};
    for (const SummaryColumn& column : columns) {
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
            for (TableRow& row : table.rows) {
                row.cells.erase(row.cells.begin() + column);
            }
        }
    }
}

Table table_of_runs(const Study& study, std::string title, const std::vector<SummaryColumn>& columns) {
    Table table{std::move(title)};
    for (const SummaryColumn& column : columns) {
        table.columns.push_back(column.column);
    }
    for (const Curve& curve : study.curves()) {
        add_curve_rows(table, columns, curve, study.has_refinement());
    }
    drop_empty_columns(table);
    return table;
}

/// "smallest edge" for quality.smallest_edge.value
std::string figure_heading(std::string key, const std::string& title) {
    const std::string section = key.substr(0, key.find('.'));
    const std::string implied[] = {title, "mesh", "quality", "solve", "balance", "parallel"};
    if (section != key && std::find(std::begin(implied), std::end(implied), section) != std::end(implied)) {
        key.erase(0, section.size() + 1);
    }
    key.resize(key.size() - (key.ends_with(".value") ? 6 : 0));
    std::replace_if(
        key.begin(), key.end(), [](char letter) { return letter == '_' || letter == '.'; }, ' ');
    return key;
}

} // namespace

Table figure_table(const Study& study, std::string title, const std::vector<std::string>& keys) {
    if (keys.empty()) {
        return {};
    }
    std::vector<SummaryColumn> columns = leading_columns(study);
    for (const std::string& key : keys) {
        if (key != "mesh.cells") {
            columns.push_back(
                {{figure_heading(key, title), key}, [key](const Entry& entry) { return cell_of(entry.run[key]); }});
        }
    }
    Table table = table_of_runs(study, std::move(title), columns);
    table.may_wrap = true;
    return table;
}

Table summary_table(const Study& study) {
    const char* title = study.norms().empty() ? "Runs" : (study.has_refinement() ? "Errors and rates" : "Errors");
    Table table = table_of_runs(study, title, summary_columns(study));
    for (const Run& run : study.runs()) {
        if (!run.ok()) {
            const std::string& message = run["message"].text();
            table.notes.push_back(fmt::format("Run {} failed: {}", run.number, message.substr(0, message.find('\n'))));
        }
    }
    for (const Job& job : study.jobs()) {
        const std::size_t done = member(job.results, "runs").children().size();
        if (const double planned = number_in(member(job.results, "planned_runs")).value_or(0); planned > done) {
            table.notes.push_back(fmt::format("The sweep '{}' is unfinished: {} of {} runs are here.",
                                              member(job.results, "name").text(), done, planned));
        }
    }
    return table;
}

} // namespace polyvem::report

// Probes, fluxes, forces and errors against t, from each run's `series`.

#include "stages/report/parts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

namespace polyvem::report {
namespace {

/// A list of lists below `series`, such as one for each probe.
struct SeriesKind {
    std::string key;
    std::string singular;
    std::string axis;
    std::string caption;
};

const SeriesKind series_kinds[] = {{"probes", "probe", "u", "The solution at the probes against time."},
                                   {"fluxes", "flux", "flux", "Flux out of the domain against time."},
                                   {"reactions", "force", "force", "Force on each boundary entry against time."},
                                   {"errors", "error", "error", "Error against time."}};

/// One component of one item through the steps of a run. It has no value at some steps, such as a flux at the start.
struct TimeHistory {
    std::size_t item;      ///< Which probe, boundary entry or norm.
    std::string component; ///< For an axis.
    std::string column;    ///< In CSV.
    std::vector<std::optional<double>> values;
};

std::string item_label(const Study& study, const Run& run, const SeriesKind& kind, std::size_t index) {
    const Node& lists = run["series." + kind.key];
    if (lists.is_map()) {
        const std::vector<Norm> norms = study.norms();
        const auto norm = std::ranges::find(norms, lists.keys()[index].name, &Norm::key);
        return norm != norms.end() ? norm->typeset : lists.keys()[index].name;
    }
    const char* field = kind.key == "probes" ? "point" : "entry";
    const std::string name = cell_of(run[fmt::format("{}.{}.{}", kind.key, index, field)]).text;
    return name.empty() ? fmt::format("{} {}", kind.singular, index + 1) : name;
}

std::vector<TimeHistory> histories_of(const Run& run, const SeriesKind& kind) {
    const std::size_t steps = run["series.t"].children().size();
    const Node& lists = run["series." + kind.key];
    std::vector<TimeHistory> histories;
    for (std::size_t index = 0; index < lists.children().size(); ++index) {
        const std::string column =
            kind.singular + '_' + (lists.is_map() ? lists.keys()[index].name : std::to_string(index + 1));
        std::map<std::string, std::size_t> place_of;
        const auto record = [&](std::size_t step, const std::string& name, bool is_unknown, const Node& value) {
            if (!number_in(value)) {
                return;
            }
            const auto [place, is_new] = place_of.try_emplace(name, histories.size());
            if (is_new) {
                const std::string axis =
                    is_unknown && kind.key == "probes" ? name : kind.axis + (name.empty() ? "" : ' ' + name);
                histories.push_back({index, axis, column + (name.empty() ? "" : '.' + name)});
                histories.back().values.resize(steps);
            }
            histories[place->second].values[step] = number_in(value);
        };
        const std::vector<Node>& items = lists.children()[index].children();
        for (std::size_t step = 0; step < std::min(steps, items.size()); ++step) {
            const Node& item = items[step];
            record(step, "", false, item);
            for (std::size_t i = 0; i < item.children().size(); ++i) {
                record(step, item.is_map() ? item.keys()[i].name : component_name(i, item.children().size()),
                       item.is_map(), item.children()[i]);
            }
        }
    }
    return histories;
}

std::vector<Sample> samples_in_time(const Run& run, const TimeHistory& history) {
    const std::vector<Node>& times = run["series.t"].children();
    std::vector<Sample> samples;
    for (std::size_t step = 0; step < times.size(); ++step) {
        const std::optional<double> t = number_in(times[step]);
        if (const std::optional<double> value = history.values[step]; t && value) {
            samples.push_back({*t, *value});
        }
    }
    return samples;
}

/// A panel for each component. With several items and several runs, the colour follows the item and the dashes the run.
std::vector<Plot> plot_in_time(const Study& study, const SeriesKind& kind) {
    std::vector<Curve> runs = runs_to_draw(study, "series.t");
    std::vector<std::size_t> items;
    for (const Curve& curve : runs) {
        items.resize(std::max(items.size(), (*curve.runs.front())["series." + kind.key].children().size()));
    }
    const bool by_both = runs.size() > 1 && items.size() > 1;
    std::string caption = kind.caption + keep_first(runs, by_both ? Pen::shapes : CurveStyles::most, "runs");
    caption += keep_first(items, by_both ? Pen::colours : CurveStyles::most, kind.key);
    const CurveStyles styles(study, runs);
    LegendRow item_row;
    LegendRow run_row;
    std::vector<LinePlot> panels;
    for (std::size_t place = 0; place < runs.size(); ++place) {
        const Run& run = *runs[place].runs.front();
        run_row.entries.push_back({runs[place].label, Pen::only_shape(place)});
        for (const TimeHistory& history : histories_of(run, kind)) {
            if (history.item >= items.size()) {
                continue;
            }
            const std::string item = item_label(study, run, kind, history.item);
            if (history.item >= item_row.entries.size()) {
                item_row.entries.push_back({item, Pen::only_colour(history.item)});
            }
            auto panel = std::ranges::find(panels, history.component, &LinePlot::y_label);
            if (panel == panels.end()) {
                panel =
                    panels.insert(panel, {.x_label = "t",
                                          .y_label = history.component,
                                          .x_scale = Scale::continuous,
                                          .y_scale = kind.key == "errors" ? Scale::logarithmic : Scale::continuous});
            }
            const Pen alone = runs.size() > 1 ? styles.pens[place] : Pen::of_series(history.item);
            panel->series.push_back({.label = item + (runs.size() > 1 ? ", " + runs[place].label : ""),
                                     .samples = samples_in_time(run, history),
                                     .pen = by_both ? Pen::of_two(history.item, place) : alone});
        }
    }
    const std::vector<LegendRow> legend = by_both ? std::vector{item_row, run_row} : styles.legend;
    return plot_of_panels("series-" + kind.key, caption, std::move(panels), legend);
}

/// A row for each step of each run.
Table series_table(const Study& study) {
    Table table{"Series", {{"run"}, {"t"}}};
    for (const Run& run : study.runs()) {
        const std::size_t first = table.rows.size();
        for (const Node& t : run["series.t"].children()) {
            table.rows.push_back({{cell_of(run.number), cell_of(t)}});
        }
        for (const SeriesKind& kind : series_kinds) {
            for (const TimeHistory& history : histories_of(run, kind)) {
                if (table.find_column(history.column) == nullptr) {
                    table.columns.push_back({history.column});
                }
                const std::size_t column = table.find_column(history.column) - table.columns.data();
                for (std::size_t step = 0; step < history.values.size(); ++step) {
                    table.rows[first + step].cells.resize(table.columns.size());
                    table.rows[first + step].cells[column].value = history.values[step];
                }
            }
        }
    }
    for (TableRow& row : table.rows) {
        row.cells.resize(table.columns.size());
    }
    return table;
}

void show_series(const Study& study, Section& section) {
    std::vector<Plot> plots;
    for (const SeriesKind& kind : series_kinds) {
        const std::vector<Plot> drawn = plot_in_time(study, kind);
        plots.insert(plots.end(), drawn.begin(), drawn.end());
    }
    section.add(plots);
    section.page().add(figure_table(study, "Steps in time", {"time.scheme", "time.steps", "time.step", "time.end"}));
    const bool has_its_own = study.runs().size() == 1 && std::ranges::count(study.runs().front()["files"].children(),
                                                                            "series.csv", &Node::text) > 0;
    if (const Table table = series_table(study); !table.rows.empty() && !has_its_own) {
        section.save_file("series", ".csv", table.csv());
    }
}

} // namespace

POLYVEM_REPORT_SECTION(.heading = "In time", .position = 200,
                       .figures = {"time.scheme", "time.steps", "time.step", "time.end", "series.t", "series.probes",
                                   "series.fluxes", "series.reactions", "series.errors.*"},
                       .write = show_series);

} // namespace polyvem::report

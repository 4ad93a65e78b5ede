// The main table: each run's size, errors and rates, solver and time. Below it, the warnings.

#include "framework/support/text.hpp"
#include "stages/report/parts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

namespace polyvem::report {
namespace {

constexpr std::string_view warning_prefix = "warning: ";

TableCell formatted(std::optional<double> value, fmt::format_string<double&> format) {
    return value ? TableCell{fmt::format(format, *value), value} : TableCell{};
}

RunColumn figure_column(TableColumn column, const std::string& key, fmt::format_string<double&> format) {
    return {std::move(column), [=](const Run& run, const Run*) { return formatted(run.figure(key), format); }};
}

/// A figure that should fall, and how fast it does.
void add_with_rate(const Study& study, const TableColumn& column, const std::string& key,
                   std::vector<RunColumn>& columns) {
    const std::string measure = study.refinement().measure;
    const auto slope = [=](Curve curve, std::size_t least_runs) {
        std::erase_if(curve.runs, [&](const Run* run) { return is_mere_rounding(*run, key); });
        const std::vector<Sample> samples = curve.samples(measure, key);
        const std::optional<PowerLaw> fit = samples.size() >= least_runs ? fit_power_law(samples) : std::nullopt;
        return formatted(fit ? std::optional(fit->slope) : std::nullopt, "{:.2f}");
    };
    const auto value = [=](const Run& run, const Run*) {
        return formatted(run.ok() ? run.figure(key) : std::nullopt, "{:.3e}");
    };
    const auto rate = [=](const Run& run, const Run* coarser) {
        return coarser != nullptr ? slope({"", {coarser, &run}}, 2) : TableCell{};
    };
    const std::string word = study.refinement().grows ? "slope" : "rate";
    columns.push_back({column, value});
    columns.push_back({{.heading = word,
                        .name = column.name + '_' + word,
                        .on_screen = column.on_screen,
                        .in_paper = column.in_paper,
                        .joins_previous = true},
                       rate,
                       [=](const Curve& curve) { return slope(curve, 3); }});
}

void add_error_columns(const Study& study, std::vector<RunColumn>& columns) {
    for (const Norm& norm : study.norms()) {
        const bool is_minor = norm.key == "max";
        add_with_rate(study,
                      {.heading = norm.plain + " error",
                       .name = norm.key,
                       .typeset = norm.typeset + " error",
                       .latex = norm.latex.empty() ? "" : norm.latex + " error",
                       .on_screen = !is_minor || !is_adaptive(study),
                       .in_paper = !is_minor},
                      "errors." + norm.key, columns);
    }
    add_with_rate(study, {"estimate", "estimate"}, "estimate", columns);
    const auto effectivity = [](const Run& run, const Run*) {
        const std::optional<double> estimate = run.figure("estimate");
        const double error = run.figure("errors.h1").value_or(0);
        return formatted(estimate && error > 0 ? std::optional(*estimate / error) : std::nullopt, "{:#.3g}");
    };
    columns.push_back({{"est./H1", "effectivity", "estimate / H¹ error", "effectivity"}, effectivity});
}

/// A paper on errors has no place for these, unless it compares solvers.
void add_work_columns(const Study& study, std::vector<RunColumn>& columns) {
    const std::size_t first = columns.size();
    columns.push_back(figure_column({"steps", "time_steps"}, "time.steps", "{:.0f}"));
    columns.push_back(figure_column({"Newton", "newton_iterations"}, "newton.iterations", "{:.0f}"));
    // Where the config left the choice open, the method is named: it may have taken over from the first choice.
    const auto names_solver = [](const Run& run) {
        return run.setting("pipeline.solve.use") == run["solve.use"].text();
    };
    if (!std::ranges::all_of(study.runs(), names_solver)) {
        columns.push_back({{.heading = "solver", .is_text = true}, [](const Run& run, const Run*) {
                               return cell_of(run[run["solve.method"].text().empty() ? "solve.use" : "solve.method"]);
                           }});
    }
    columns.push_back(figure_column({"iter.", "iterations"}, "solve.iterations", "{:.0f}"));
    columns.push_back(figure_column({"seconds"}, "seconds", "{:.3f}"));
    columns.push_back(figure_column({"ranks"}, "parallel.ranks", "{:.0f}"));
    columns.push_back(figure_column({"imbalance"}, "parallel.imbalance", "{:.3f}"));
    columns.push_back(figure_column({"comm. s", "communication_seconds"}, "parallel.communication_seconds", "{:.3f}"));
    const auto is_of_solver = [](const std::string& key) { return key.starts_with("pipeline.solve"); };
    for (std::size_t index = first; index < columns.size(); ++index) {
        columns[index].column.in_paper = study.norms().empty() || std::ranges::any_of(study.keys(), is_of_solver);
    }
}

/// "1–3, 7"
std::string number_ranges(const std::set<std::size_t>& numbers) {
    std::string text;
    for (const std::size_t number : numbers) {
        if (!numbers.contains(number - 1)) {
            text += (text.empty() ? "" : ", ") + std::to_string(number);
        } else if (!numbers.contains(number + 1)) {
            text += "–" + std::to_string(number);
        }
    }
    return text;
}

/// Texts in the order in which they first came, each with the runs that gave it.
class TextsOfRuns {
public:
    void add(const std::string& text, const Run& run) {
        const auto [place, is_new] = place_of_.try_emplace(text, entries_.size());
        if (is_new) {
            entries_.push_back({text, {}});
        }
        entries_[place->second].second.insert(run.number);
    }

    const auto& entries() const { return entries_; }

private:
    std::vector<std::pair<std::string, std::set<std::size_t>>> entries_;
    std::map<std::string, std::size_t> place_of_;
};

TextsOfRuns warnings_of(const Study& study) {
    TextsOfRuns warnings;
    for (const Run& run : study.runs()) {
        for (const Node& remark : run["notes"].children()) {
            if (remark.text().starts_with(warning_prefix)) {
                warnings.add(remark.text().substr(warning_prefix.size()), run);
            }
        }
    }
    return warnings;
}

std::vector<std::string> notes_on_missing_runs(const Study& study) {
    TextsOfRuns failures;
    for (const Run& run : study.runs()) {
        if (!run.ok()) {
            failures.add(split(run["message"].text(), '\n').front(), run);
        }
    }
    std::vector<std::string> notes;
    for (const auto& [message, runs] : failures.entries()) {
        notes.push_back(fmt::format("Run{} {} failed: {}", runs.size() > 1 ? "s" : "", number_ranges(runs), message));
    }
    for (const Job& job : study.jobs()) {
        const auto done = std::ranges::count_if(member(job.results, "runs").children(), [](const Node& run) {
            return member(run, "in_sweep.last").text() != "false";
        });
        if (const double planned = number_in(member(job.results, "planned_runs")).value_or(0); planned > done) {
            notes.push_back(fmt::format("The sweep '{}' is unfinished: {} of {} runs are here.",
                                        member(job.results, "name").text(), done, planned));
        }
    }
    return notes;
}

void show_summary(const Study& study, Section& section) {
    Table summary = summary_table(study);
    Table warnings{"Warnings",
                   {{.heading = "run", .on_screen = study.runs().size() > 1}, {.heading = "warning", .is_text = true}}};
    std::set<std::size_t> warned;
    const TextsOfRuns all = warnings_of(study);
    for (const auto& [text, runs] : all.entries()) {
        warnings.rows.push_back({{{number_ranges(runs)}, {text}}});
        warned.insert(runs.begin(), runs.end());
    }
    section.page().add(summary);
    section.page().add(warnings);
    section.save("summary", summary);
    if (!warned.empty() && study.runs().size() > 1) { // They have scrolled by, and were not repeated for each run.
        const bool has_report = !study.jobs().front().directory.empty();
        summary.notes.push_back(fmt::format(
            "{} of {} {}.", has_report ? "The report lists the warnings" : "There are warnings in the notes",
            warned.size() > 1 ? "runs" : "run", number_ranges(warned)));
    }
    section.print(summary);
}

} // namespace

Table summary_table(const Study& study) {
    std::vector<RunColumn> columns{figure_column({"unknowns", "dofs"}, "dofs", "{:.0f}")};
    if (!is_adaptive(study)) {
        columns.push_back(figure_column({.heading = "h", .latex = "$h$"}, "mesh.h", "{:#.3g}"));
    }
    add_error_columns(study, columns);
    add_work_columns(study, columns);
    if (!std::ranges::all_of(study.runs(), &Run::ok)) {
        columns.push_back({{.heading = "status", .is_text = true},
                           [](const Run& run, const Run*) { return cell_of(run["status"]); }});
    }
    std::string title = study.norms().empty() ? "Runs" : (study.has_refinement() ? "Errors and rates" : "Errors");
    title = !study.norms().empty() && study.refinement().grows ? "Errors, with slopes against the unknowns" : title;
    title = is_adaptive(study) ? "Adaptive steps, with slopes against the unknowns" : title;
    Table table = table_of_runs(study, title, columns);
    if (std::ranges::none_of(study.runs(), [](const Run& run) { return run.figure("solve.iterations") > 0; })) {
        hide_column(table, "iterations");
    }
    if (TableColumn* cells = table.find_column("cells")) {
        cells->in_paper = !is_adaptive(study);
    }
    table.notes = notes_on_missing_runs(study);
    const char* smallest_shown = is_adaptive(study) ? "errors.l2" : "errors.max";
    const auto has_rounding = [&](const Run& run) { return is_mere_rounding(run, smallest_shown); };
    if (study.has_refinement() && std::ranges::any_of(study.runs(), has_rounding)) {
        table.notes.emplace_back("Errors as small as rounding have no rates.");
    }
    TextsOfRuns ends;
    for (const Run& run : study.runs()) {
        if (const Node& limit = run["adapt.ended_by"]; !limit.is_null()) {
            ends.add(limit.text(), run);
        }
    }
    for (const auto& [limit, runs] : ends.entries()) {
        table.notes.push_back(
            fmt::format("Ended by {}: run{} {}.", limit, runs.size() > 1 ? "s" : "", number_ranges(runs)));
    }
    return table;
}

POLYVEM_REPORT_SECTION(.heading = "Results", .position = 110,
                       .figures = {"errors.*", "solution_size", "estimate", "adapt.*"}, .write = show_summary);

} // namespace polyvem::report

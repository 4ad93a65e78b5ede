// Where the time and the memory went.

#include "framework/report/drawing/bar_chart.hpp"
#include "framework/report/drawing/flow_chart.hpp"
#include "framework/report/drawing/markup.hpp"
#include "framework/report/section.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

namespace polyvem::report {
namespace {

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

Bar time_bar(const Node& stage) {
    if (stage_state(stage) == "reused") {
        return {0, "reused"};
    }
    const std::optional<double> seconds = number_in(member(stage, "seconds"));
    return seconds ? Bar{*seconds, format_seconds(*seconds)} : Bar{};
}

Bar memory_bar(const Node& stage) {
    const double bytes = number_in(member(stage, "bytes")).value_or(0);
    return {bytes, bytes > 0 ? format_bytes(bytes) : ""};
}

/// Whether one of a stage's bars has at least 2% of the longest.
bool is_notable(const std::string& name, const std::vector<const Run*>& runs, Bar (*bar_of)(const Node&)) {
    double own = 0;
    double longest = 0;
    for (const Run* run : runs) {
        own = std::max(own, bar_of(member((*run)["stages"], name)).length);
        for (const Node& stage : (*run)["stages"].children()) {
            longest = std::max(longest, bar_of(stage).length);
        }
    }
    return own >= 0.02 * longest;
}

Plot bars_by_stage(const Study& study, const std::vector<const Run*>& runs, std::string caption) {
    std::vector<std::string> stages = stage_names(study);
    const auto is_slight = [&](const std::string& name) {
        return !is_notable(name, runs, time_bar) && !is_notable(name, runs, memory_bar);
    };
    if (std::erase_if(stages, is_slight) > 0) {
        caption += " Stages below 2% of the largest in both are left out.";
    }
    const auto panel = [&](const std::string& heading, Bar (*bar_of)(const Node&)) {
        std::vector<BarSeries> series;
        for (const Run* run : runs) {
            series.push_back({bar_of == time_bar ? describe_run(study, *run) : ""});
            for (const std::string& stage : stages) {
                series.back().bars.push_back(bar_of(member((*run)["stages"], stage)));
            }
        }
        return draw_bars(heading, stages, series, 460);
    };
    return {"stages", caption, Drawing::grid({panel("time", time_bar), panel("memory", memory_bar)}, 2).svg(caption)};
}

Plot stage_graph(const Run& run) {
    const Node& stages = run["stages"];
    std::map<std::string, std::size_t> writer_of;
    double slowest = 0;
    for (std::size_t index = 0; index < stages.keys().size(); ++index) {
        for (const Node& component : member(stages.children()[index], "writes").children()) {
            writer_of[component.text()] = index;
        }
        slowest = std::max(slowest, time_bar(stages.children()[index]).length);
    }
    std::vector<FlowBox> boxes;
    for (std::size_t index = 0; index < stages.keys().size(); ++index) {
        const Node& stage = stages.children()[index];
        const Bar time = time_bar(stage);
        boxes.push_back({stages.keys()[index].name, member(stage, "use").text() + " · " + time.text,
                         time.length > 0 ? time.length / slowest : 0});
        for (const Node& component : member(stage, "reads").children()) {
            if (const auto writer = writer_of.find(component.text()); writer != writer_of.end()) {
                boxes.back().after.push_back(writer->second);
            }
        }
    }
    const std::string caption = fmt::format("The stages of run {}, each below those whose results it reads. The darker "
                                            "the slower. Arrows that a longer path implies are left out.",
                                            run.number);
    return {"stage-graph", caption, draw_flow_chart(boxes).svg(caption)};
}

void show_stages(const Study& study, Section& section) {
    const Table times = time_table(study);
    section.add(stage_plots(study));
    section.page().add(figure_table(study, "Work on several ranks", figures_below(study, {"parallel"})));
    section.page().add_folded(times);
    section.page().add_folded(memory_table(study));
    section.print_if_verbose(times);
    if (!times.rows.empty()) {
        section.save_file("stages", ".csv", stage_list(study).csv());
        section.save_file("stages", ".tex", times.latex());
    }
}

} // namespace

Table time_table(const Study& study) {
    const auto of_stage = [](const Run& run, const std::string& name) {
        const Node& stage = member(run["stages"], name);
        const std::string state = stage_state(stage);
        return state.empty() ? with_unit(member(stage, "seconds"), format_seconds) : TableCell{state};
    };
    const auto of_run = [](const Run& run, const std::string& name) {
        return name == "whole run" ? with_unit(run["seconds"], format_seconds)
                                   : with_unit(run["peak_memory_bytes"], format_bytes);
    };
    Table table = table_across_runs(study, "Time by stage", "stage", stage_names(study), of_stage);
    if (!table.rows.empty()) {
        Table totals = table_across_runs(study, "", "", {"whole run", "peak memory"}, of_run);
        totals.rows.front().kind = TableRow::Kind::first_of_group;
        table.rows.insert(table.rows.end(), totals.rows.begin(), totals.rows.end());
    }
    return table;
}

Table memory_table(const Study& study) {
    const auto of_stage = [](const Run& run, const std::string& name) {
        return with_unit(member(member(run["stages"], name), "bytes"), format_bytes);
    };
    return table_across_runs(study, "Size of what each stage writes", "stage", stage_names(study), of_stage);
}

/// A row for each stage of each run, which suits a plotting program.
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

std::vector<Plot> stage_plots(const Study& study) {
    std::vector<const Run*> runs;
    for (const Curve& curve : study.curves()) {
        if (const Run* run = curve.finest(); run != nullptr && !(*run)["stages"].children().empty()) {
            runs.push_back(run);
        }
    }
    if (runs.empty()) {
        return {};
    }
    const std::string remark = keep_first(runs, 6, "runs");
    const std::string caption = fmt::format("The time of each stage and the size of what it writes{}.{}",
                                            study.has_refinement() ? ", in the finest run" : "", remark);
    return {bars_by_stage(study, runs, caption), stage_graph(*runs.front())};
}

POLYVEM_REPORT_SECTION(.heading = "Stages", .position = 700,
                       .figures = {"stages.*", "seconds", "peak_memory_bytes", "parallel.*"}, .write = show_stages);

} // namespace polyvem::report

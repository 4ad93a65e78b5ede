#include "framework/report/drawing/bar_chart.hpp"
#include "framework/report/drawing/flow_chart.hpp"
#include "framework/report/drawing/markup.hpp"
#include "framework/report/plots.hpp"
#include "framework/report/tables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

namespace polyvem::report {
namespace {

Bar time_bar(const Node& stage) {
    if (member(stage, "reused").text() == "true") {
        return {0, "reused"};
    }
    const std::optional<double> seconds = number_in(member(stage, "seconds"));
    return seconds ? Bar{*seconds, format_seconds(*seconds)} : Bar{};
}

Bar memory_bar(const Node& stage) {
    const double bytes = number_in(member(stage, "bytes")).value_or(0);
    return {bytes, bytes > 0 ? format_bytes(bytes) : ""};
}

Plot bars_by_stage(const Study& study, const std::vector<const Run*>& runs, const std::string& caption) {
    std::vector<std::string> stages = stage_names(study);
    std::erase_if(stages, [&](const std::string& stage) {
        return std::all_of(runs.begin(), runs.end(),
                           [&](const Run* run) { return member((*run)["stages"], stage).is_null(); });
    });
    const auto panel = [&](const std::string& heading, Bar (*bar_of)(const Node&)) {
        std::vector<BarSeries> series;
        for (const Run* run : runs) {
            series.push_back({describe_run(study, *run)});
            for (const std::string& stage : stages) {
                series.back().bars.push_back(bar_of(member((*run)["stages"], stage)));
            }
        }
        return draw_bars(heading, stages, series);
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

} // namespace

std::vector<Plot> stage_plots(const Study& study) {
    constexpr std::size_t most_runs = 6;
    std::vector<const Run*> runs;
    for (const Curve& curve : study.curves()) {
        if (const Run* run = curve.finest(); run != nullptr && !(*run)["stages"].keys().empty()) {
            runs.push_back(run);
        }
    }
    if (runs.empty()) {
        return {};
    }
    std::string caption = "The time of each stage and the size of what it writes";
    caption += study.has_refinement() ? ", on the finest mesh." : ".";
    caption += " Stages may overlap in time.";
    if (runs.size() > most_runs) {
        caption += fmt::format(" Only the first {} of {} curves are drawn.", most_runs, runs.size());
        runs.resize(most_runs);
    }
    return {bars_by_stage(study, runs, caption), stage_graph(*runs.front())};
}

} // namespace polyvem::report

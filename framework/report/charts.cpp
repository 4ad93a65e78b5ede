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
            series.push_back({describe_run(study, *run)});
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

/// "0.001 to 0.01" and so on, with an open bin at each end.
std::vector<std::string> bin_names(const std::vector<Node>& edges) {
    std::vector<std::string> names{"below " + cell_of(edges.front()).text};
    for (std::size_t i = 0; i < edges.size(); ++i) {
        names.push_back(cell_of(edges[i]).text +
                        (i + 1 < edges.size() ? " to " + cell_of(edges[i + 1]).text : " and more"));
    }
    return names;
}

/// As long as their share of the cells, and with their counts.
std::vector<Bar> histogram_bars(const Run& run, const std::string& measure, std::size_t bins) {
    std::vector<Bar> bars;
    for (const Node& bin : run["quality." + measure + ".histogram"].children()) {
        const double count = number_in(bin).value_or(0);
        bars.push_back({count / std::max(1.0, run.figure("mesh.cells").value_or(1)), count > 0 ? bin.text() : ""});
    }
    bars.resize(bins);
    return bars;
}

/// The finest run of each curve that has this figure, as many as a bar chart holds.
struct ChartedRuns {
    std::vector<const Run*> runs;
    std::string remark; ///< For the caption.

    ChartedRuns(const Study& study, std::string_view figure) {
        constexpr std::size_t most = 6;
        for (const Curve& curve : study.curves()) {
            if (const Run* run = curve.finest(); run != nullptr && !(*run)[figure].children().empty()) {
                runs.push_back(run);
            }
        }
        remark = study.has_refinement() ? ", on the finest mesh." : ".";
        if (runs.size() > most) {
            remark += fmt::format(" Only the first {} of {} are drawn.", most, runs.size());
            runs.resize(most);
        }
    }
};

} // namespace

std::vector<Plot> stage_plots(const Study& study) {
    const ChartedRuns charted(study, "stages");
    if (charted.runs.empty()) {
        return {};
    }
    const std::string caption = "The time of each stage and the size of what it writes" + charted.remark;
    return {bars_by_stage(study, charted.runs, caption), stage_graph(*charted.runs.front())};
}

std::vector<Plot> quality_plots(const Study& study) {
    const ChartedRuns charted(study, "quality.histogram_edges");
    if (charted.runs.empty()) {
        return {};
    }
    const std::vector<std::string> bins = bin_names((*charted.runs.front())["quality.histogram_edges"].children());
    std::vector<Drawing> panels;
    for (const std::string measure : {"smallest_edge", "smallest_face", "warp"}) {
        std::vector<BarSeries> series;
        bool occurs = false;
        for (const Run* run : charted.runs) {
            series.push_back({describe_run(study, *run), histogram_bars(*run, measure, bins.size())});
            occurs = occurs || run->figure("quality." + measure + ".value") > 0;
        }
        if (occurs) {
            std::string heading = measure;
            std::replace(heading.begin(), heading.end(), '_', ' ');
            panels.push_back(draw_bars(heading, bins, series, 320));
        }
    }
    const std::string caption = "Cells by measures of shape, each relative to the cell's size" + charted.remark;
    return {{"quality", caption, Drawing::grid(panels, 3).svg(caption)}};
}

} // namespace polyvem::report

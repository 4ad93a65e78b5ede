#include "framework/config/tree.hpp"
#include "framework/config/yaml.hpp"
#include "framework/report/drawing/bar_chart.hpp"
#include "framework/report/drawing/markup.hpp"
#include "framework/report/page.hpp"
#include "framework/report/tables.hpp"
#include "framework/support/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

namespace polyvem::report {
namespace {

/// Empty unless it is a PNG file in the job's own folder: results may have come from someone else.
std::string picture_bytes(const Run& run) {
    namespace fs = std::filesystem;
    const fs::path path = run.job->directory / fs::path(run["picture.file"].text()).filename();
    std::error_code problem;
    const std::uintmax_t size = fs::file_size(path, problem);
    std::string bytes(problem || size > 100'000'000 ? 0 : size, '\0');
    std::ifstream(path, std::ios::binary).read(bytes.data(), std::ssize(bytes));
    return bytes.starts_with("\x89PNG") ? bytes : "";
}

/// Of one curve, a coarse, a middle and the finest mesh; of several, the finest of each.
std::vector<const Run*> pictured_runs(const Study& study) {
    constexpr std::size_t most = 6;
    std::vector<const Run*> runs;
    for (const Curve& curve : study.curves()) {
        std::vector<const Run*> own = curve.runs;
        std::erase_if(own, [](const Run* run) { return !run->ok() || (*run)["picture"].is_null(); });
        if (study.curves().size() == 1) {
            return own.size() > 3 ? std::vector{own.front(), own[own.size() / 2], own.back()} : own;
        }
        if (!own.empty() && runs.size() < most) {
            runs.push_back(own.back());
        }
    }
    return runs;
}

void add_pictures(Page& page, const Study& study) {
    std::string row;
    bool cut = false;
    for (const Run* run : pictured_runs(study)) {
        const std::string png = picture_bytes(*run);
        if (png.empty()) {
            continue;
        }
        std::vector<std::string> colours;
        for (const std::string& colour : split((*run)["picture.colours"].text(), ' ')) {
            colours.push_back('#' + colour);
        }
        const Drawing bar = draw_colour_bar(colours, run->figure("picture.lowest").value_or(0),
                                            run->figure("picture.highest").value_or(0));
        const std::string label = xml_escaped(describe_run(study, *run));
        const std::string image = fmt::format(R"(<img alt="{}" src="data:image/png;base64,{}">)", label, base64(png));
        row += element("div", image + bar.svg("The colours of u") + label, R"(class="picture")");
        cut = cut || (*run)["picture.cut"].text() == "true";
    }
    if (!row.empty()) {
        page.add_figure(element("div", row, R"(class="row")"),
                        cut ? "The solution u, with the cells of the nearest corner taken away." : "The solution u.");
    }
}

Table machine_table(const Study& study) {
    Table table{"The program and the machine", {{.is_text = true}}};
    std::vector<Node> facts;
    Node all = Node::map();
    for (const Job& job : study.jobs()) {
        table.columns.push_back({.heading = member(job.results, "name").text(), .is_text = true});
        facts.push_back(Node::map({{"polyvem", member(job.results, "version")}}));
        merge(facts.back(), flattened(member(job.results, "machine")));
        if (const std::optional<double> memory = number_in(member(facts.back(), "memory_bytes"))) {
            facts.back().erase("memory_bytes");
            facts.back().at("memory") = format_bytes(*memory);
        }
        merge(all, facts.back());
    }
    for (const Node::Key& key : all.keys()) {
        TableRow& row = table.rows.emplace_back(TableRow{{{key.name}}});
        for (const Node& of_job : facts) {
            row.cells.push_back(cell_of(member(of_job, key.name)));
        }
    }
    return table;
}

void add_configs(Page& page, const Study& study) {
    constexpr std::size_t most = 100;
    for (const Run& run : std::span(study.runs()).first(std::min(study.runs().size(), most))) {
        std::string remarks = run.ok() ? "" : "error: " + run["message"].text() + '\n';
        for (const Node& remark : run["notes"].children()) {
            remarks += remark.text() + '\n';
        }
        std::string text;
        for (const std::string& line : split(trim(remarks), '\n')) {
            text += line.empty() ? "" : "# " + line + '\n';
        }
        page.add_folded_text("Resolved config and notes of " + describe_run(study, run), text + to_yaml(run["config"]));
    }
}

Table warning_table(const Study& study) {
    constexpr std::string_view prefix = "warning: ";
    Table table{"Warnings", {{"run"}, {.heading = "warning", .is_text = true}}};
    for (const Run& run : study.runs()) {
        for (const Node& remark : run["notes"].children()) {
            if (remark.text().starts_with(prefix)) {
                table.rows.push_back({{cell_of(run.number), {remark.text().substr(prefix.size())}}});
            }
        }
    }
    return table;
}

/// Those that are one number, without the repairs.
std::vector<std::string> main_mesh_figures(const Study& study) {
    std::vector<std::string> keys = figures_below(study, {"mesh", "quality"});
    std::erase_if(keys, [&](const std::string& key) {
        const auto has_number = [&](const Run& run) { return run.figure(key).has_value(); };
        return key.starts_with("quality.repairs.") ||
               std::none_of(study.runs().begin(), study.runs().end(), has_number);
    });
    return keys;
}

Page titled_page(const Study& study) {
    std::vector<std::string> names;
    for (const Job& job : study.jobs()) {
        const std::string& name = member(job.results, "name").text();
        if (!name.empty() && std::find(names.begin(), names.end(), name) == names.end()) {
            names.push_back(name);
        }
    }
    const std::string runs = counted(study.runs().size(), "run");
    return {names.empty() ? "Results" : join(names, ", "),
            study.keys().empty() ? runs : runs + " over " + join(study.keys(), ", ")};
}

} // namespace

std::string report_page(const Study& study) {
    Page page = titled_page(study);
    page.begin_section("Results");
    add_pictures(page, study);
    page.add(summary_table(study));
    page.add(warning_table(study));
    page.add(error_plots(study));
    page.add(item_table(study, "The solution at the probes", "probes"));

    page.begin_section("Further figures");
    for (const Table& table : further_tables(study)) {
        page.add(table);
    }
    page.add(figure_plots(study));

    page.begin_section("Fluxes");
    page.add(item_table(study, "Flux out of the domain through each boundary entry", "fluxes"));
    page.add(figure_table(study, "The balance of sources and outflow", figures_below(study, {"balance"})));
    page.add_folded(item_table(study, "Boundary entries", "boundary"));
    page.add_folded(item_table(study, "Regions", "regions"));

    page.begin_section("Solver");
    page.add(solver_plots(study));
    page.add(figure_table(study, "The linear system", figures_below(study, {"dofs", "matrix", "solve"})));

    page.begin_section("Stages");
    page.add(stage_plots(study));
    page.add(figure_table(study, "Work on several ranks", figures_below(study, {"parallel"})));
    page.add_folded(time_table(study));
    page.add_folded(memory_table(study));

    page.begin_section("Mesh");
    page.add(figure_table(study, "Size and quality of the mesh", main_mesh_figures(study)));
    page.add(quality_plots(study));
    page.add_folded(
        long_figure_table(study, "Worst cells, repairs and labels", figures_below(study, {"quality", "labels"})));

    page.begin_section("Setup");
    page.add(machine_table(study));
    add_configs(page, study);
    return page.html();
}

} // namespace polyvem::report

// The pictures that the stage `picture` drew: one of each kind, or an adaptive mesh as it grows.

#include "framework/config/json.hpp"
#include "framework/report/drawing/bar_chart.hpp"
#include "framework/report/drawing/markup.hpp"
#include "framework/support/text.hpp"
#include "stages/report/parts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <map>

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

/// Equal for runs whose pictures look alike: the same solution, on the same kind of mesh, from the same side.
std::string look_of(const Run& run) {
    Node mesh = run["config.mesh"];
    for (const char* key : {"cells", "file", "seed"}) {
        mesh.erase(key);
    }
    const Node& exact = run["config.problem.exact"];
    return to_json(Node::list({mesh, fmt::format("{:.1e}", run.figure("mesh.volume").value_or(0)),
                               exact.is_null() ? run["config.problem"] : exact, run["time.end"], run["picture.label"],
                               run["config.pipeline.picture"]}));
}

std::vector<const Run*> runs_with_pictures(const Curve& curve) {
    std::vector<const Run*> runs = curve.runs;
    std::erase_if(runs, [](const Run* run) { return !run->ok() || (*run)["picture"].is_null(); });
    return runs;
}

std::vector<const Run*> runs_that_look_different(const Study& study) {
    constexpr std::size_t most = 6;
    std::vector<const Run*> runs;
    std::map<std::string, std::size_t> place_of_look;
    for (const Curve& curve : study.curves()) {
        const std::vector<const Run*> own = runs_with_pictures(curve);
        if (own.empty()) {
            continue;
        }
        const auto [entry, is_new] = place_of_look.try_emplace(look_of(*own.back()), runs.size());
        if (is_new) {
            runs.push_back(own.back());
        } else if (own.back()->figure("dofs") > runs[entry->second]->figure("dofs")) {
            runs[entry->second] = own.back();
        }
    }
    return spread_over(runs, most);
}

/// `lead` begins the caption.
void add_pictures(Page& page, const Study& study, const std::vector<const Run*>& runs, const std::string& lead) {
    std::string row;
    std::vector<std::string> labels;
    bool cut = false;
    for (const Run* run : runs) {
        const std::string png = picture_bytes(*run);
        if (png.empty()) {
            continue;
        }
        const std::string label = (*run)["picture.label"].text().empty() ? "u" : (*run)["picture.label"].text();
        if (std::ranges::count(labels, label) == 0) {
            labels.push_back(label);
        }
        std::vector<std::string> colours;
        for (const std::string& colour : split((*run)["picture.colours"].text(), ' ')) {
            colours.push_back('#' + colour);
        }
        const Drawing bar = draw_colour_bar(colours, run->figure("picture.lowest").value_or(0),
                                            run->figure("picture.highest").value_or(0));
        std::string name = xml_escaped(describe_run(study, *run));
        if (const std::optional<double> factor = run->figure("picture.magnification")) {
            name += fmt::format("{}displacement drawn {:g} times as large", name.empty() ? "" : "; ", *factor);
        }
        const std::string image = fmt::format(R"(<img alt="{}" src="data:image/png;base64,{}">)", name, base64(png));
        row += element("div", image + bar.svg("The colours of " + label) + name, R"(class="picture")");
        cut = cut || (*run)["picture.cut"].text() == "true";
    }
    if (!row.empty()) {
        page.add_figure(element("div", row, R"(class="row")"),
                        fmt::format("{}The colours show {}.{}", lead, join(labels, " or "),
                                    cut ? " The cells of the nearest corner are taken away." : ""));
    }
}

void show_pictures(const Study& study, Section& section) {
    if (!is_adaptive(study)) {
        add_pictures(section.page(), study, runs_that_look_different(study), "");
        return;
    }
    std::vector<Curve> curves = study.curves();
    keep_first(curves, 3, "curves");
    for (const Curve& curve : curves) {
        add_pictures(section.page(), study, spread_over(runs_with_pictures(curve), 4), "The mesh as it grows. ");
    }
}

} // namespace

POLYVEM_REPORT_SECTION(.heading = "Results", .position = 100, .figures = {"picture.*"}, .write = show_pictures);

} // namespace polyvem::report

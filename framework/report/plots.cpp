#include "framework/report/plots.hpp"

#include "framework/report/drawing/line_plot.hpp"
#include "framework/report/tables.hpp"
#include "framework/support/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace polyvem::report {
namespace {

/// With more, colour and marker no longer tell them apart.
constexpr std::size_t most_series = 35;

std::string note_on_left_out(std::size_t series) {
    return series > most_series ? fmt::format(" Only the first {} of {} are drawn.", most_series, series) : "";
}

/// What an error is plotted against.
struct Abscissa {
    std::string file;
    std::string label;
    std::string key; ///< Of the figure; empty for the cost of the run.
    std::string caption;
};

std::vector<Sample> samples_against(const Study& study, const Curve& curve, const Abscissa& x, const std::string& y) {
    if (!x.key.empty()) {
        return curve.samples(x.key, y);
    }
    std::vector<Sample> samples;
    for (const Run* run : curve.runs) {
        if (const std::optional<double> value = run->figure(y); value && run->ok()) {
            samples.push_back({study.cost(*run), *value});
        }
    }
    return samples;
}

LinePlot plot_of_curves(const Study& study, const std::vector<Curve>& curves, const Abscissa& x, const std::string& y,
                        const std::string& y_label) {
    LinePlot plot{.x_label = x.label, .y_label = y_label, .fitted = !x.key.empty() && study.has_refinement()};
    for (std::size_t index = 0; index < std::min(curves.size(), most_series); ++index) {
        plot.series.push_back({curves[index].label, samples_against(study, curves[index], x, y), index});
    }
    return plot;
}

/// One curve has all its norms in one panel. Several have a panel for each norm.
std::vector<Drawing> error_panels(const Study& study, const std::vector<Curve>& curves, const Abscissa& x) {
    std::vector<LinePlot> plots;
    for (const Norm& norm : study.norms()) {
        LinePlot plot = plot_of_curves(study, curves, x, "errors." + norm.key, norm.typeset + " error");
        if (curves.size() > 1) {
            if (norm.key != "max") {
                plots.push_back(std::move(plot));
            }
            continue;
        }
        if (plots.empty()) {
            plots.push_back({.x_label = x.label, .y_label = "error", .fitted = plot.fitted, .width = 310});
        }
        plots[0].series.push_back({norm.typeset, plot.series[0].samples, plots[0].series.size()});
    }
    std::vector<Drawing> panels;
    for (const LinePlot& plot : plots) {
        if (plot.has_samples()) {
            panels.push_back(plot.draw());
        }
    }
    return panels;
}

const Abscissa against_h{"convergence", "mesh size h", "mesh.h",
                         "Error against the mesh size, with least-squares slopes."};

} // namespace

std::string describe_run(const Study& study, const Run& run) {
    std::vector<std::string> words;
    for (const Curve& curve : study.curves()) {
        if (!curve.label.empty() && std::find(curve.runs.begin(), curve.runs.end(), &run) != curve.runs.end()) {
            words.push_back(curve.label);
        }
    }
    if (const std::string& cells = run["mesh.cells"].text(); !cells.empty()) {
        words.push_back(cells + (cells == "1" ? " cell" : " cells"));
    }
    return fmt::format("run {}{}{}", run.number, words.empty() ? "" : ": ", join(words, ", "));
}

std::vector<Plot> error_plots(const Study& study) {
    if (study.runs().size() < 2) {
        return {};
    }
    std::vector<Abscissa> abscissas{
        {"error-unknowns", "unknowns", "dofs", "Error against the number of unknowns."},
        {"error-time", "seconds", "",
         "Error against the sum of the stages' times, without the mesh and the files. A reused stage counts with the "
         "time that it took when it ran."}};
    if (study.has_refinement()) {
        abscissas.insert(abscissas.begin(), against_h);
    }
    // On one mesh, it is the order that makes a curve.
    const std::vector<Curve> curves = study.has_refinement() ? study.curves() : study.curves_along({"order"});
    std::vector<Plot> plots;
    for (const Abscissa& x : abscissas) {
        if (const std::vector<Drawing> panels = error_panels(study, curves, x); !panels.empty()) {
            const std::string caption = x.caption + note_on_left_out(curves.size());
            plots.push_back({x.file, caption, Drawing::grid(panels, 2).svg(caption)});
        }
    }
    return plots;
}

std::vector<Plot> solver_plots(const Study& study) {
    constexpr std::size_t most_samples = 500;
    LinePlot plot{.x_label = "iteration", .y_label = "relative residual", .x_scale = Scale::linear, .width = 620};
    std::size_t histories = 0;
    for (const Run& run : study.runs()) {
        const std::vector<Node>& history = run["solve.history"].children();
        if (history.size() < 2 || ++histories > most_series) {
            continue;
        }
        Series series{describe_run(study, run), {}, plot.series.size()};
        if (const std::string& solver = run["solve.use"].text(); series.label.find(solver) == std::string::npos) {
            series.label += ", " + solver;
        }
        const std::size_t stride = history.size() / most_samples + 1;
        for (std::size_t iteration = 0; iteration < history.size(); ++iteration) {
            if (iteration % stride == 0 || iteration + 1 == history.size()) {
                series.samples.push_back({static_cast<double>(iteration), number_in(history[iteration]).value_or(0)});
            }
        }
        plot.series.push_back(std::move(series));
    }
    if (!plot.has_samples()) {
        return {};
    }
    const std::string caption =
        "The residual's 2-norm relative to the right-hand side's." + note_on_left_out(histories);
    return {{"solver-history", caption, plot.draw().svg(caption)}};
}

std::vector<Plot> figure_plots(const Study& study) {
    std::vector<Plot> plots;
    for (const std::string& key : further_figures(study)) {
        LinePlot plot = plot_of_curves(study, study.curves(), against_h, key, key);
        plot.width = study.curves().size() > 1 ? 460 : 310;
        const auto varies = [](const Series& series) {
            const std::optional<PowerLaw> fit = fit_power_law(series.samples);
            return fit && std::abs(fit->slope) > 1e-9;
        };
        if (std::any_of(plot.series.begin(), plot.series.end(), varies)) {
            // The key is a plugin's, and becomes part of a file's name.
            std::string name = "figure-" + to_lower(key.substr(0, 100));
            std::replace_if(
                name.begin(), name.end(),
                [](char c) { return (c < 'a' || c > 'z') && (c < '0' || c > '9') && c != '_'; }, '-');
            const std::string caption = key + " against the mesh size." + note_on_left_out(study.curves().size());
            plots.push_back({name, caption, plot.draw().svg(caption)});
        }
    }
    return plots;
}

} // namespace polyvem::report

#pragma once

#include "framework/report/drawing/line_plot.hpp"
#include "framework/report/study.hpp"

#include <functional>
#include <optional>
#include <string>
#include <vector>

// The plots of a study. Each function gives none if there is nothing to draw.

namespace polyvem::report {

struct Plot {
    std::string name; ///< Of its file, without ".svg".
    std::string caption;
    std::string svg;
};

/// What an axis shows of each run.
struct Quantity {
    using OfRun = std::function<std::optional<double>(const Run&)>;

    std::string key; ///< Of a figure, such as "condition_number.value".
    std::string label;
    OfRun expected_slope; ///< If given, a triangle shows it.
    OfRun value;          ///< If given, it stands in for the figure.
};

/// Figures of the runs that succeeded, on logarithmic axes. A single curve has them all in one panel, and several
/// curves have a panel for each.
struct CurvePlot {
    std::string name;
    std::string caption;
    std::vector<Quantity> y;
    Quantity x;             ///< By default, the measure of the study's refinement.
    std::string y_label;    ///< Of the one panel, if it holds several figures.
    bool fitted = true;     ///< Gives least-squares slopes.
    std::string colour_key; ///< See CurveStyles.

    std::vector<Plot> draw(const Study& study) const { return draw(study, study.curves()); }
    std::vector<Plot> draw(const Study& study, std::vector<Curve> curves) const;
};

/// Those panels that have samples, side by side at a width that suits their number. See `draw_panels` for the legend.
std::vector<Plot> plot_of_panels(const std::string& name, const std::string& caption, std::vector<LinePlot> panels,
                                 const std::vector<LegendRow>& legend = {});

/// How curves are told apart. Where they differ in several keys, the colour follows one key, and the marker and the
/// dashes follow the others.
struct CurveStyles {
    /// The colour follows `colour_key` if it can, and otherwise the key that has the most values.
    CurveStyles(const Study& study, const std::vector<Curve>& curves, const std::string& colour_key = "");

    /// With more curves, colour and marker no longer tell them apart.
    static constexpr std::size_t most = 35;

    std::vector<Pen> pens;         ///< One for each curve.
    std::vector<LegendRow> legend; ///< Empty if each curve needs an entry of its own.
};

/// Keeps the first `most`. Returns a sentence for the caption if there were more.
template <class T>
std::string keep_first(std::vector<T>& items, std::size_t most, const std::string& what) {
    const std::size_t all = items.size();
    if (all <= most) {
        return "";
    }
    items.erase(items.begin() + most, items.end());
    return " Only the first " + std::to_string(most) + " of " + std::to_string(all) + ' ' + what + " are drawn.";
}

// Release 0.1 declared these here. stages/report defines them.
std::vector<Plot> error_plots(const Study& study);
std::vector<Plot> solver_plots(const Study& study);
std::vector<Plot> stage_plots(const Study& study);
std::vector<Plot> quality_plots(const Study& study);
std::vector<Plot> figure_plots(const Study& study);
/// "run 3: hex, 8000 cells"
std::string describe_run(const Study& study, const Run& run);

} // namespace polyvem::report

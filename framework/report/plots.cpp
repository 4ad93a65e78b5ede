#include "framework/report/plots.hpp"

#include <algorithm>

namespace polyvem::report {
namespace {

/// The values that some keys take on the curves, each with a number for its colour or its shape.
class CurveFactor {
public:
    CurveFactor(const std::vector<Curve>& curves, std::vector<std::string> keys) : keys_(std::move(keys)) {
        for (const Curve& curve : curves) {
            of_curve_.push_back(value_in(*curve.runs.front(), curve.keys));
            add_if_new(values_, of_curve_.back());
        }
        numbered_ = values_;
    }

    /// If there is room, counts the values of all runs, so that a value looks the same in every plot.
    void number_as_in(const Study& study, std::size_t most) {
        std::vector<std::string> all;
        for (std::size_t index = 0; index < study.runs().size() && all.size() <= most; ++index) {
            add_if_new(all, value_in(study.runs()[index], keys_));
        }
        for (const std::string& value : values_) {
            add_if_new(all, value);
        }
        numbered_ = all.size() <= most ? all : values_;
    }

    const std::string& first_key() const { return keys_.front(); }
    std::size_t size() const { return values_.size(); }
    std::size_t number_of_curve(std::size_t curve) const { return number_of(of_curve_[curve]); }

    LegendRow legend_row(const Study& study, Pen (*pen_of)(std::size_t)) const {
        LegendRow row;
        for (const std::string& key : keys_) {
            row.title += (row.title.empty() ? "" : ", ") + study.heading(key);
        }
        for (const std::string& value : values_) {
            row.entries.push_back({value, pen_of(number_of(value))});
        }
        return row;
    }

private:
    static void add_if_new(std::vector<std::string>& values, const std::string& value) {
        if (std::ranges::count(values, value) == 0) {
            values.push_back(value);
        }
    }

    std::string value_in(const Run& run, const std::vector<std::string>& fixed_keys) const {
        std::string value;
        for (const std::string& key : keys_) {
            value += (value.empty() ? "" : ", ") + (std::ranges::count(fixed_keys, key) > 0 ? run.label(key) : "any");
        }
        return value;
    }

    std::size_t number_of(const std::string& value) const {
        return std::ranges::find(numbered_, value) - numbered_.begin();
    }

    std::vector<std::string> keys_;
    std::vector<std::string> of_curve_;
    std::vector<std::string> values_; ///< Each once.
    std::vector<std::string> numbered_;
};

Series series_of_curve(const Curve& curve, const Quantity& x, const Quantity& y) {
    const auto value_of = [](const Quantity& quantity, const Run& run) {
        return quantity.value ? quantity.value(run) : run.figure(quantity.key);
    };
    Series series{curve.label};
    for (const Run* run : curve.runs) {
        const std::optional<double> across = value_of(x, *run);
        const std::optional<double> up = value_of(y, *run);
        if (run->ok() && across && up) {
            series.samples.push_back({*across, *up});
            series.expected_slope = y.expected_slope ? y.expected_slope(*run) : std::nullopt;
        }
    }
    return series;
}

} // namespace

CurveStyles::CurveStyles(const Study& study, const std::vector<Curve>& curves, const std::string& colour_key) {
    std::vector<CurveFactor> candidates;
    for (const std::string& key : study.keys()) {
        if (CurveFactor factor(curves, {key}); factor.size() > 1) {
            candidates.push_back(std::move(factor));
        }
    }
    std::stable_sort(candidates.begin(), candidates.end(), [&](const CurveFactor& a, const CurveFactor& b) {
        return std::pair(a.first_key() == colour_key, a.size()) > std::pair(b.first_key() == colour_key, b.size());
    });
    for (CurveFactor& colours : candidates) {
        std::vector<std::string> other_keys;
        for (const CurveFactor& other : candidates) {
            if (&other != &colours) {
                other_keys.push_back(other.first_key());
            }
        }
        CurveFactor shapes(curves, other_keys);
        if (colours.size() < curves.size() && colours.size() <= Pen::colours && shapes.size() <= Pen::shapes) {
            colours.number_as_in(study, Pen::colours);
            shapes.number_as_in(study, Pen::shapes);
            for (std::size_t curve = 0; curve < curves.size(); ++curve) {
                pens.push_back(Pen::of_two(colours.number_of_curve(curve), shapes.number_of_curve(curve)));
            }
            legend = {colours.legend_row(study, Pen::only_colour), shapes.legend_row(study, Pen::only_shape)};
            return;
        }
    }
    while (pens.size() < curves.size()) {
        pens.push_back(Pen::of_series(pens.size()));
    }
}

std::vector<Plot> CurvePlot::draw(const Study& study, std::vector<Curve> curves) const {
    const std::string text = caption + keep_first(curves, CurveStyles::most, "curves");
    const Quantity across = x.label.empty() ? Quantity{study.refinement().measure, study.refinement().label} : x;
    const CurveStyles styles(study, curves, colour_key);
    const bool shares_panel = curves.size() == 1 && y.size() > 1;
    std::vector<LinePlot> panels;
    for (const Quantity& quantity : y) {
        if (panels.empty() || !shares_panel) {
            panels.push_back(
                {.x_label = across.label, .y_label = shares_panel ? y_label : quantity.label, .fitted = fitted});
        }
        for (std::size_t index = 0; index < curves.size(); ++index) {
            Series series = series_of_curve(curves[index], across, quantity);
            series.label = shares_panel ? quantity.label : series.label;
            series.pen = shares_panel ? Pen::of_series(panels.back().series.size()) : styles.pens[index];
            panels.back().series.push_back(std::move(series));
        }
    }
    return plot_of_panels(name, text, std::move(panels), styles.legend);
}

std::vector<Plot> plot_of_panels(const std::string& name, const std::string& caption, std::vector<LinePlot> panels,
                                 const std::vector<LegendRow>& legend) {
    std::erase_if(panels, [](const LinePlot& panel) { return !panel.has_samples(); });
    if (panels.empty()) {
        return {};
    }
    for (LinePlot& panel : panels) {
        panel.width = panels.size() > 2 ? 320 : 460;
    }
    return {{name, caption, draw_panels(panels, legend).svg(caption)}};
}

} // namespace polyvem::report

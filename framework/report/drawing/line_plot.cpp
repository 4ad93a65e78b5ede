#include "framework/report/drawing/line_plot.hpp"

#include "framework/report/drawing/markup.hpp"
#include "framework/report/drawing/slope_triangle.hpp"
#include "framework/support/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace polyvem::report {
namespace {

/// The rectangle that holds the data, with its axes.
struct PlotFrame {
    Axis x_axis;
    Axis y_axis;
    double left;
    double right;
    double top;
    double bottom;

    double x(double value) const { return left + (right - left) * x_axis.fraction(value); }
    double y(double value) const { return bottom - (bottom - top) * y_axis.fraction(value); }
    Position at(Sample sample) const { return {x(sample.x), y(sample.y)}; }
};

/// Each has its pen, and only samples that the axes can show.
std::vector<Series> visible_series(const LinePlot& plot) {
    constexpr double huge = 1e200; // Within this, the margins of an axis cannot overflow.
    const auto fits = [&](double value, Scale scale) {
        return std::abs(value) < huge && (scale != Scale::logarithmic || value > 1 / huge);
    };
    std::vector<Series> visible;
    for (Series series : plot.series) {
        std::erase_if(series.samples,
                      [&](Sample sample) { return !fits(sample.x, plot.x_scale) || !fits(sample.y, plot.y_scale); });
        series.pen = series.pen.value_or(Pen::of_series(series.style));
        if (!series.samples.empty()) {
            visible.push_back(std::move(series));
        }
    }
    return visible;
}

PlotFrame frame_round(const std::vector<Sample>& samples, const LinePlot& plot) {
    const auto [left, right] = std::ranges::minmax(samples, {}, &Sample::x);
    const auto [bottom, top] = std::ranges::minmax(samples, {}, &Sample::y);
    const Axis y_axis(plot.y_scale, bottom.y, top.y);
    double margin = 62;
    for (const Tick& tick : y_axis.ticks()) {
        margin = std::max(margin, std::ceil(text_width(tick.label)) + 30);
    }
    const double height = std::floor(std::min(0.8 * plot.width, plot.x_scale == Scale::logarithmic ? 330.0 : 270.0));
    return {{plot.x_scale, left.x, right.x}, y_axis, margin + 0.5, plot.width - 14.5, 8.5, height + 0.5};
}

void label_tick(Drawing& drawing, Position at, const Tick& tick, std::string_view anchor) {
    if (tick.exponent) {
        drawing.power_of_ten(at, *tick.exponent, {.anchor = anchor});
    } else if (tick.is_major()) {
        drawing.text(at, tick.label, {.anchor = anchor});
    }
}

void draw_axes(Drawing& drawing, const PlotFrame& frame, const LinePlot& plot) {
    const Stroke grid{.colour = "#e6e6e6"};
    const Stroke mark{.width = 0.8};
    for (const Tick& tick : frame.x_axis.ticks()) {
        const double x = frame.x(tick.value);
        if (tick.is_major()) {
            drawing.line({{x, frame.top}, {x, frame.bottom}}, grid);
        }
        drawing.line({{x, frame.bottom}, {x, frame.bottom - (tick.is_major() ? 6 : 3)}}, mark);
        label_tick(drawing, {x, frame.bottom + 14}, tick, "middle");
    }
    for (const Tick& tick : frame.y_axis.ticks()) {
        const double y = frame.y(tick.value);
        if (tick.is_major()) {
            drawing.line({{frame.left, y}, {frame.right, y}}, grid);
        }
        drawing.line({{frame.left, y}, {frame.left + (tick.is_major() ? 6 : 3), y}}, mark);
        label_tick(drawing, {frame.left - 6, y}, tick, "end");
    }
    drawing.box({frame.left, frame.top}, {frame.right - frame.left, frame.bottom - frame.top}, "none", "#222");
    drawing.text({(frame.left + frame.right) / 2, frame.bottom + 34}, plot.x_label, {.anchor = "middle", .size = 13});
    drawing.text({12, (frame.top + frame.bottom) / 2}, shortened(plot.y_label, 36),
                 {.anchor = "middle", .size = 13, .upright = true});
}

/// "1.98"; empty if the plot gives no slopes, or the series has none.
std::string slope_text(const LinePlot& plot, const Series& series) {
    const std::optional<PowerLaw> fit = plot.fitted ? fit_power_law(series.samples) : std::nullopt;
    return fit ? fmt::format("{}{:.2f}", fit->slope <= -0.005 ? "−" : "", std::abs(fit->slope)) : "";
}

void draw_series(Drawing& drawing, const PlotFrame& frame, const LinePlot& plot, const Series& series) {
    constexpr std::size_t most_marked = 16;
    std::vector<Position> points;
    for (const Sample& sample : series.samples) {
        const Position point = frame.at(sample);
        if (points.empty() || std::hypot(point.x - points.back().x, point.y - points.back().y) > 0.5) {
            points.push_back(point);
        }
    }
    const Pen pen = series.pen.value_or(Pen{});
    drawing.line(points, pen.stroke());
    const std::string slope = slope_text(plot, series);
    const std::string name =
        series.label + (slope.empty() ? "" : (series.label.empty() ? "slope " : ", slope ") + slope);
    const bool marks_all = plot.x_scale == Scale::logarithmic || series.samples.size() <= most_marked;
    for (const Sample sample : std::span(series.samples).last(marks_all ? series.samples.size() : 1)) {
        drawing.marker(frame.at(sample), pen, fmt::format("{}: {:.4g}, {:.4g}", name, sample.x, sample.y));
    }
}

void draw_triangle(Drawing& drawing, const PlotFrame& frame, const SlopeTriangle& triangle) {
    const Position low = frame.at(triangle.low);
    const Position high = frame.at(triangle.high);
    const Position corner = frame.at(triangle.right_angle());
    const bool rises = triangle.slope > 0;
    drawing.line({low, high, corner, low}, {.colour = "#555", .width = 0.9});
    drawing.text({corner.x + (rises ? 4 : -4), (corner.y + high.y) / 2}, triangle.label(),
                 {.anchor = rises ? "start" : "end", .size = 11, .colour = "#555"});
}

/// It has to have samples.
Drawing draw_panel(const LinePlot& plot) {
    const std::vector<Series> visible = visible_series(plot);
    const bool is_log_log = plot.x_scale == Scale::logarithmic && plot.y_scale == Scale::logarithmic;
    const std::vector<SlopeTriangle> triangles = place_slope_triangles(is_log_log ? visible : std::vector<Series>());
    std::vector<Sample> samples;
    for (const Series& series : visible) {
        samples.insert(samples.end(), series.samples.begin(), series.samples.end());
    }
    for (const SlopeTriangle& triangle : triangles) {
        samples.push_back(triangle.low);
    }
    const PlotFrame frame = frame_round(samples, plot);
    Drawing drawing(plot.width, frame.bottom + 50);
    draw_axes(drawing, frame, plot);
    for (const SlopeTriangle& triangle : triangles) {
        draw_triangle(drawing, frame, triangle);
    }
    for (const Series& series : visible) {
        draw_series(drawing, frame, plot, series);
    }
    return drawing;
}

/// Each label once, with its slope in each panel.
LegendRow legend_of_labels(const std::vector<LinePlot>& panels) {
    LegendRow row;
    std::vector<std::vector<std::string>> slopes;
    for (const LinePlot& panel : panels) {
        for (const Series& series : visible_series(panel)) {
            const std::size_t index =
                std::ranges::find(row.entries, series.label, &LegendEntry::text) - row.entries.begin();
            if (index == row.entries.size()) {
                row.entries.push_back({series.label, series.pen.value_or(Pen{})});
                slopes.emplace_back();
            }
            if (const std::string slope = slope_text(panel, series); !slope.empty()) {
                slopes[index].push_back(slope);
            }
        }
    }
    for (std::size_t index = 0; index < slopes.size(); ++index) {
        if (LegendEntry& entry = row.entries[index]; !slopes[index].empty()) {
            entry.remark = fmt::format("{}slope{} {}", entry.text.empty() ? "" : ", ",
                                       slopes[index].size() > 1 ? "s" : "", join(slopes[index], " and "));
        }
    }
    std::erase_if(row.entries, [](const LegendEntry& entry) { return entry.text.empty() && entry.remark.empty(); });
    return row;
}

} // namespace

bool LinePlot::has_samples() const {
    return !visible_series(*this).empty();
}

Drawing LinePlot::draw() const {
    return draw_panels({*this});
}

Drawing draw_panels(const std::vector<LinePlot>& panels, const std::vector<LegendRow>& legend) {
    constexpr double page_width = 980;
    std::vector<Drawing> drawings;
    for (const LinePlot& panel : panels) {
        if (panel.has_samples()) {
            drawings.push_back(draw_panel(panel));
        }
    }
    if (drawings.empty()) {
        return {0, 0};
    }
    const Drawing grid = Drawing::grid(drawings, static_cast<std::size_t>(std::max(1.0, page_width / panels[0].width)));
    // The legend stands below, where it covers no data however long its labels are.
    return Drawing::grid(
        {grid, draw_legend(legend.empty() ? std::vector{legend_of_labels(panels)} : legend, grid.width())}, 1);
}

} // namespace polyvem::report

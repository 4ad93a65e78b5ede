#include "framework/report/drawing/line_plot.hpp"

#include "framework/report/drawing/markup.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace polyvem::report {
namespace {

constexpr double legend_row = 18;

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

/// A series as it is drawn.
struct Trace {
    Series series;
    std::optional<PowerLaw> fit;

    std::vector<Sample> fitted_line() const {
        if (!fit) {
            return {};
        }
        const double first = series.samples.front().x;
        const double last = series.samples.back().x;
        return {{first, (*fit)(first)}, {last, (*fit)(last)}};
    }
};

std::vector<Trace> traces_of(const LinePlot& plot) {
    std::vector<Trace> traces;
    for (Series series : plot.series) {
        std::erase_if(series.samples, [&](Sample sample) {
            return sample.y <= 0 || (plot.x_scale == Scale::logarithmic && sample.x <= 0);
        });
        if (!series.samples.empty()) {
            const std::optional<PowerLaw> fit = plot.fitted ? fit_power_law(series.samples) : std::nullopt;
            traces.push_back({std::move(series), fit});
        }
    }
    return traces;
}

PlotFrame frame_round(const std::vector<Trace>& traces, const LinePlot& plot) {
    // Within these, the margins of an axis cannot overflow.
    constexpr double huge = 1e200;
    Sample lowest{huge, huge};
    Sample highest{0, 1 / huge};
    for (const Trace& trace : traces) {
        for (const std::vector<Sample>& samples : {trace.series.samples, trace.fitted_line()}) {
            for (const auto [x, y] : samples) {
                lowest = {std::min(lowest.x, x), std::clamp(y, 1 / huge, lowest.y)};
                highest = {std::max(highest.x, x), std::clamp(y, highest.y, huge)};
            }
        }
    }
    const double height = std::min(0.66 * plot.width, 290.0);
    return {{plot.x_scale, lowest.x, highest.x},
            {Scale::logarithmic, lowest.y, highest.y},
            62.5,
            plot.width - 14.5,
            8.5,
            std::floor(height) + 0.5};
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

void draw_trace(Drawing& drawing, const PlotFrame& frame, const Trace& trace, bool mark_all) {
    const Series& series = trace.series;
    const std::string_view colour = series_colour(series.style);
    if (const std::vector<Sample> ends = trace.fitted_line(); !ends.empty()) {
        drawing.line({frame.at(ends[0]), frame.at(ends[1])}, {.colour = colour, .width = 0.9, .dashes = "4 3"});
    }
    std::vector<Position> points;
    points.reserve(series.samples.size());
    for (const Sample sample : series.samples) {
        points.push_back(frame.at(sample));
    }
    drawing.line(points, {.colour = colour, .width = 1.6});
    for (const Sample sample : std::span(series.samples).last(mark_all ? points.size() : 1)) {
        drawing.marker(frame.at(sample), series.style,
                       fmt::format("{}: {:.4g}, {:.4g}", series.label, sample.x, sample.y));
    }
}

std::string legend_text(const Trace& trace, double room) {
    std::string slope = trace.fit ? fmt::format("slope {:.2f}", trace.fit->slope) : "";
    if (const std::size_t minus = slope.find('-'); minus != std::string::npos) {
        slope.replace(minus, 1, "−");
    }
    const std::string_view comma = trace.fit && !trace.series.label.empty() ? ", " : "";
    const auto letters = static_cast<std::size_t>((room - text_width(slope)) / text_width("n")) - comma.size();
    return shortened(trace.series.label, letters).append(comma) + slope;
}

} // namespace

bool LinePlot::has_samples() const {
    return !traces_of(*this).empty();
}

Drawing LinePlot::draw() const {
    const std::vector<Trace> traces = traces_of(*this);
    if (traces.empty()) {
        return {0, 0};
    }
    const PlotFrame frame = frame_round(traces, *this);

    // The legend stands below the plot, where it covers no data however long its labels are.
    constexpr double key_width = 30;
    const double room = width - frame.left;
    double column_width = 0;
    for (const Trace& trace : traces) {
        column_width = std::max(column_width, key_width + text_width(legend_text(trace, room - key_width)) + 10);
    }
    const auto columns = std::max<std::size_t>(1, static_cast<std::size_t>(room / column_width));
    const std::size_t rows = (traces.size() + columns - 1) / columns;
    const double legend_top = frame.bottom + 58;

    Drawing drawing(width, legend_top + rows * legend_row);
    draw_axes(drawing, frame, *this);
    for (std::size_t index = 0; index < traces.size(); ++index) {
        const Trace& trace = traces[index];
        draw_trace(drawing, frame, trace, x_scale == Scale::logarithmic);
        if (const std::string text = legend_text(trace, room - key_width); !text.empty()) {
            const std::size_t column = index / rows;
            const Position key{frame.left + column * column_width, legend_top + index % rows * legend_row};
            drawing.line({key, {key.x + 24, key.y}}, {.colour = series_colour(trace.series.style), .width = 1.6});
            drawing.marker({key.x + 12, key.y}, trace.series.style, trace.series.label);
            drawing.text({key.x + key_width, key.y}, text);
        }
    }
    return drawing;
}

} // namespace polyvem::report

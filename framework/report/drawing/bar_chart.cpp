#include "framework/report/drawing/bar_chart.hpp"

#include "framework/report/drawing/markup.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace polyvem::report {

Drawing draw_bars(const std::string& heading, const std::vector<std::string>& categories,
                  const std::vector<BarSeries>& series, double width) {
    constexpr double left = 118.5;
    constexpr double top = 26;
    const double longest_bar = width - left - 70;
    const double thickness = series.size() == 1 ? 14 : 10;
    const double row = thickness * series.size() + 6;
    const double bottom = top + row * categories.size();
    double longest = 0;
    for (const BarSeries& one : series) {
        for (const Bar& bar : one.bars) {
            longest = std::max(longest, bar.length);
        }
    }

    Drawing drawing(width, bottom + 12 + 18 * series.size());
    drawing.text({left, 10}, heading, {.size = 13});
    for (std::size_t category = 0; category < categories.size(); ++category) {
        if (series.size() > 1 && category % 2 == 0) {
            drawing.box({left, top + row * category}, {width - left - 10, row}, "#f5f5f5");
        }
        drawing.text({left - 8, top + row * (category + 0.5)}, shortened(categories[category], 18), {.anchor = "end"});
    }
    for (std::size_t index = 0; index < series.size(); ++index) {
        for (std::size_t category = 0; category < categories.size(); ++category) {
            const Bar& bar = series[index].bars[category];
            const double length = bar.length > 0 ? longest_bar * bar.length / longest : 0;
            const double y = top + row * category + 3 + thickness * index;
            drawing.box({left, y}, {length, thickness - 1}, series_colour(index));
            drawing.text({left + length + 5, y + thickness / 2}, bar.text,
                         {.size = series.size() == 1 ? 11.0 : 9.5, .colour = "#555"});
        }
        if (const double y = bottom + 18 * (index + 1); !series[index].label.empty()) {
            drawing.box({left - 22, y - 5}, {14, 10}, series_colour(index));
            drawing.text({left, y}, shortened(series[index].label, (width - left) / text_width("n")));
        }
    }
    drawing.line({{left, top}, {left, bottom}}, {});
    return drawing;
}

Drawing draw_colour_bar(const std::vector<std::string>& colours, double lowest, double highest) {
    constexpr double left = 40;
    constexpr double length = 200;
    Drawing drawing(2 * left + length, 32);
    const double step = length / colours.size();
    for (std::size_t index = 0; index < colours.size(); ++index) {
        // Each reaches under the next, so that no seam shows.
        drawing.box({left + index * step, 1}, {std::min(1.5 * step, length - index * step), 10}, colours[index]);
    }
    // Enough digits to tell the ends apart, and none that are only rounding.
    const double range = highest > lowest ? highest - lowest : std::max(std::abs(lowest), 1e-300);
    const double unit = std::pow(10.0, std::floor(std::log10(range)) - 2);
    for (const double fraction : {0.0, 0.5, 1.0}) {
        const double x = left + fraction * length;
        const double value = unit * std::round(std::lerp(lowest, highest, fraction) / unit) + 0.0;
        std::string label = fmt::format("{:.10g}", value);
        drawing.line({{x, 11}, {x, 15}}, {.width = 0.8});
        drawing.text({x, 23}, label.starts_with('-') ? "−" + label.substr(1) : label, {.anchor = "middle", .size = 11});
    }
    return drawing;
}

} // namespace polyvem::report

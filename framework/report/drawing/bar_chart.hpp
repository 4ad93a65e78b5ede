#pragma once

#include "framework/report/drawing/drawing.hpp"

namespace polyvem::report {

struct Bar {
    double length = 0;
    std::string text; ///< Written at its end.
};

struct BarSeries {
    std::string label;     ///< Without one it has no entry in the legend.
    std::vector<Bar> bars; ///< One for each category.
};

/// Horizontal bars, with those of all series side by side in each category.
Drawing draw_bars(const std::string& heading, const std::vector<std::string>& categories,
                  const std::vector<BarSeries>& series, double width);

/// A scale from `lowest` to `highest`, through these evenly spaced colours.
Drawing draw_colour_bar(const std::vector<std::string>& colours, double lowest, double highest);

} // namespace polyvem::report

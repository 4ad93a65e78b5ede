#pragma once

#include "framework/report/drawing/axis.hpp"
#include "framework/report/drawing/drawing.hpp"
#include "framework/report/power_law.hpp"

namespace polyvem::report {

struct Series {
    std::string label;
    std::vector<Sample> samples;
    std::size_t style = 0; ///< Picks the colour and the marker.
};

/// The y axis is logarithmic. Samples that the axes cannot show, such as an error of 0, are left out.
struct LinePlot {
    std::string x_label;
    std::string y_label;
    std::vector<Series> series;
    Scale x_scale = Scale::logarithmic;
    bool fitted = false; ///< Each series gets its fitted line, and the slope in the legend.
    double width = 460;

    bool has_samples() const;
    Drawing draw() const;
};

} // namespace polyvem::report

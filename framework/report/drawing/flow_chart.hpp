#pragma once

#include "framework/report/drawing/drawing.hpp"

namespace polyvem::report {

struct FlowBox {
    std::string title;
    std::string detail;
    double weight = 0;              ///< From 0 to 1: how dark it is.
    std::vector<std::size_t> after; ///< The boxes that it depends on.
};

/// Boxes in layers from the top down. An arrow that a longer path implies is left out.
Drawing draw_flow_chart(const std::vector<FlowBox>& boxes);

} // namespace polyvem::report

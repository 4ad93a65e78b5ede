#pragma once

#include "framework/report/study.hpp"

// The plots of a study. Each function gives none if there is nothing to draw.

namespace polyvem::report {

struct Plot {
    std::string name; ///< Of its file, without ".svg".
    std::string caption;
    std::string svg;
};

/// Error against h, the unknowns and time.
std::vector<Plot> error_plots(const Study& study);

/// The residual by iteration.
std::vector<Plot> solver_plots(const Study& study);

/// Time and memory by stage, and the graph of the stages.
std::vector<Plot> stage_plots(const Study& study);

/// Histograms of the shapes of the cells.
std::vector<Plot> quality_plots(const Study& study);

/// The figures of optional stages and plugins against h.
std::vector<Plot> figure_plots(const Study& study);

/// "run 3: hex, 8000 cells"
std::string describe_run(const Study& study, const Run& run);

} // namespace polyvem::report

#pragma once

#include "framework/report/study.hpp"
#include "framework/report/table.hpp"

// The tables of a study. One that has nothing to show has no rows.

namespace polyvem::report {

/// A row for each run, curve by curve: its size, errors and rates, solver and time.
Table summary_table(const Study& study);

/// The stages of all runs, in the order of the pipeline.
std::vector<std::string> stage_names(const Study& study);

/// Stages down, runs across.
Table time_table(const Study& study);
Table memory_table(const Study& study);

/// A row for each stage of each run, which suits a plotting program.
Table stage_list(const Study& study);

/// The dotted keys of the figures below these keys of a run.
std::vector<std::string> figures_below(const Study& study, const std::vector<std::string>& sections);

/// The dotted keys of the figures that no other table knows: those of optional stages and of plugins.
std::vector<std::string> further_figures(const Study& study);

/// The rows of the summary, with these figures as columns.
Table figure_table(const Study& study, std::string title, const std::vector<std::string>& keys);

/// Those of `further_figures`, in one table for each stage.
std::vector<Table> further_tables(const Study& study);

/// For many figures: they run down, and the runs across.
Table long_figure_table(const Study& study, std::string title, const std::vector<std::string>& keys);

/// A row for each item of a list of maps in each run, such as `fluxes`.
Table item_table(const Study& study, std::string title, const std::string& key);

/// A number to as many digits as people read, or a list of them, or text.
TableCell cell_of(const Node& value);

} // namespace polyvem::report

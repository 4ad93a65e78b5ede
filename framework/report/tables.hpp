#pragma once

#include "framework/report/study.hpp"
#include "framework/report/table.hpp"
#include "framework/support/function_ref.hpp"

#include <functional>

// The tables of a study. One that has nothing to show has no rows.

namespace polyvem::report {

struct RunColumn {
    TableColumn column;
    /// `coarser` is the last run before it in its curve that succeeded, or null.
    std::function<TableCell(const Run& run, const Run* coarser)> cell;
    /// If given, it fills a row "fit" below each curve.
    std::function<TableCell(const Curve&)> fit;
};

/// A row for each run, curve by curve. These columns follow those that say which run it is; empty ones are left out.
Table table_of_runs(const Study& study, std::string title, const std::vector<RunColumn>& columns);

/// The same without the runs that succeeded and yet have nothing in these columns.
Table table_of_some_runs(const Study& study, std::string title, const std::vector<RunColumn>& columns);

/// The stages of all runs, in the order of the pipeline.
std::vector<std::string> stage_names(const Study& study);

/// A row for each name, and a column for each of the first hundred runs.
Table table_across_runs(const Study& study, std::string title, std::string first_heading,
                        const std::vector<std::string>& names,
                        FunctionRef<TableCell(const Run&, const std::string& name)> cell);

/// The dotted keys of the figures below these keys of a run.
std::vector<std::string> figures_below(const Study& study, const std::vector<std::string>& sections);

/// The dotted keys of the figures that no section names: those of optional stages and of plugins.
std::vector<std::string> further_figures(const Study& study);

/// These figures as columns, with a row for each run that has any or has failed.
Table figure_table(const Study& study, std::string title, const std::vector<std::string>& keys);

/// For many figures: they run down, and the runs across.
Table long_figure_table(const Study& study, std::string title, const std::vector<std::string>& keys);

/// A row for each item of a list of maps in each run: of the list under a key, or of one that is made for the
/// table.
Table item_table(const Study& study, std::string title, const std::string& key);
Table table_of_items(const Study& study, std::string title, FunctionRef<Node(const Run&)> items_of);

/// A number to as many digits as people read, or a list of them, or text.
TableCell cell_of(const Node& value);

// Release 0.1 declared these here. The sections in stages/report define them.
Table summary_table(const Study& study);
Table time_table(const Study& study);
Table memory_table(const Study& study);
Table stage_list(const Study& study);
std::vector<Table> further_tables(const Study& study);

} // namespace polyvem::report

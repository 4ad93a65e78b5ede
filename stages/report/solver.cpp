// How the linear solver and Newton's method converged.

#include "stages/report/parts.hpp"

#include <algorithm>

namespace polyvem::report {
namespace {

/// Failed runs are drawn too: their histories say the most.
std::vector<Plot> residual_plot(const Study& study, const std::string& key, const std::string& name,
                                const std::string& x_label, std::string caption) {
    std::vector<Curve> runs = runs_to_draw(study, key);
    const auto has_history = [&](const Run& run) { return run[key].children().size() > 1; };
    if (std::ranges::count_if(study.runs(), has_history) > std::ssize(runs) && runs.size() > 1 &&
        study.curves().size() > 1) {
        caption += " Of each curve, the finest run is drawn.";
    }
    caption += keep_first(runs, CurveStyles::most, "runs");
    const CurveStyles styles(study, runs, "order");
    LinePlot plot{.x_label = x_label, .y_label = "relative residual", .x_scale = Scale::linear};
    for (const Curve& curve : runs) {
        Series series{.label = curve.label, .pen = styles.pens[plot.series.size()]};
        for (const Node& residual : (*curve.runs.front())[key].children()) {
            series.samples.push_back({static_cast<double>(series.samples.size()), number_in(residual).value_or(0)});
        }
        plot.series.push_back(std::move(series));
    }
    return plot_of_panels(name, caption, {plot}, styles.legend);
}

void show_solver(const Study& study, Section& section) {
    section.add(solver_plots(study));
    std::vector<std::string> keys = figures_below(study, {"dofs", "matrix.entries", "solve"});
    std::erase(keys, "solve.history");
    const auto is_as_named = [](const Run& run) { return run["solve.use"].text() == run["solve.method"].text(); };
    if (std::ranges::all_of(study.runs(), is_as_named)) {
        std::erase(keys, "solve.use");
    }
    Table table = figure_table(study, "The linear system", keys);
    drop_from_headings(table, {"solve"});
    hide_columns_of_zeros(table);
    if (TableColumn* dofs = table.find_column("dofs")) {
        dofs->heading = "unknowns";
    }
    add_folded_if_long(section.page(), table);
}

/// Each run measures these for its own warnings. The user did not ask for them.
void show_energy_shares(const Study& study, Section& section) {
    Table table = figure_table(study, "Shares of the energy that would be large if the method locked",
                               figures_below(study, {"energy_shares"}));
    for (std::size_t column = table.leading_columns; column < table.columns.size(); ++column) {
        table.columns[column].heading += " share"; // A swept key may be called "stabilization" too.
    }
    hide_columns_of_zeros(table);
    section.page().add_folded(table);
    section.print_if_verbose(table);
    section.save("energy-shares", table);
}

} // namespace

std::vector<Plot> solver_plots(const Study& study) {
    std::vector<Plot> plots = residual_plot(study, "newton.history", "newton-history", "Newton iteration",
                                            "The residual of the nonlinear equations.");
    const std::vector<Plot> linear = residual_plot(study, "solve.history", "solver-history", "iteration",
                                                   "The linear solver's residual, relative to the right-hand side.");
    plots.insert(plots.end(), linear.begin(), linear.end());
    return plots;
}

POLYVEM_REPORT_SECTION(.heading = "Solver", .position = 600,
                       .figures = {"dofs", "matrix.*", "solve.*", "newton.iterations", "newton.history"},
                       .write = show_solver);
POLYVEM_REPORT_SECTION(.heading = "Solver", .position = 610, .figures = {"energy_shares.*"},
                       .write = show_energy_shares);

} // namespace polyvem::report

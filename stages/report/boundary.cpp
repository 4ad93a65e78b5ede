// What passes through each entry of `problem.boundary`: a flux, or in elasticity a force.

#include "stages/report/parts.hpp"

#include <algorithm>
#include <cmath>

namespace polyvem::report {
namespace {

/// Of a number, or the largest of its components.
double largest_size(const Node& value) {
    double size = std::abs(number_in(value).value_or(0));
    for (const Node& component : value.children()) {
        size = std::max(size, largest_size(component));
    }
    return size;
}

/// A flux far below the one that the error of the gradient makes is left by quadrature. Zero unless the diffusion is
/// one number.
double flux_within_error(const Run& run) {
    const bool has_regions = !run["config.problem.regions"].children().empty();
    const double diffusion = has_regions ? 0 : run.figure("config.problem.diffusion").value_or(0);
    const double length = std::cbrt(run.figure("mesh.volume").value_or(0));
    return 0.1 * diffusion * run.figure("errors.h1").value_or(0) * std::sqrt(length);
}

/// The items whose `field` says something: it is above that, above rounding, and above what the balance misses.
Node items_above_noise(const Run& run, const std::string& key, const std::string& field) {
    const auto figure = [&](const char* name) { return run.figure(name).value_or(0); };
    const double expected = figure("balance.source") - figure("balance.absorbed") - figure("balance.imbalance");
    const double missed = run.figure("balance.outflow") ? std::abs(figure("balance.outflow") - expected) : 0;
    // The balance's error is relative to all that flows, which is large even where every flux cancels.
    const double flow = figure("balance.error") > 0 ? missed / figure("balance.error") : 0;
    Node items = run[key].is_list() ? run[key] : Node::list();
    double noise = std::max({flux_within_error(run), 2 * missed, 1e-9 * flow,
                             1e-9 * largest_size(run["balance.source"]), 1e-9 * largest_size(run["balance.absorbed"])});
    for (const Node& item : items.children()) {
        noise = std::max(noise, 1e-9 * largest_size(member(item, field)));
    }
    std::erase_if(items.children(), [&](const Node& item) { return largest_size(member(item, field)) <= noise; });
    return items;
}

void add_boundary_items(const Study& study, Section& section, const std::string& title, const std::string& key,
                        const std::string& field) {
    const Table table = table_of_components(study, title, [&](const Run& run) { return run[key]; }, {field});
    add_folded_if_long(section.page(), table);
    section.save(key, table);
    const auto printed = [&](const Run& run) {
        return section.verbose() ? run[key] : items_above_noise(run, key, field);
    };
    print_components(study, section, title, printed, {field});
}

void show_boundary(const Study& study, Section& section) {
    const bool has_forces =
        std::ranges::any_of(study.runs(), [](const Run& run) { return run["reactions"].is_list(); });
    section.page().begin_section(has_forces ? "Forces" : "Fluxes");
    add_boundary_items(study, section, "Force on each boundary entry", "reactions", "force");
    add_boundary_items(study, section, "Flux out of the domain", "fluxes", "flux");

    Table balance = figure_table(study, has_forces ? "The balance of forces" : "The balance of sources and outflow",
                                 figures_below(study, {"balance"}));
    for (const char* term : {"balance.absorbed", "balance.imbalance"}) {
        if (std::ranges::all_of(study.runs(), [&](const Run& run) { return largest_size(run[term]) == 0; })) {
            hide_column(balance, term);
        }
    }
    const auto has_fluxes = [](const Run& run) { return run["fluxes"].is_list(); };
    if (has_forces && std::ranges::none_of(study.runs(), has_fluxes)) {
        for (TableColumn& column : balance.columns) {
            column.heading = column.name == "balance.outflow" ? "force on the surroundings" : column.heading;
            column.heading = column.name == "balance.source" ? "loads inside the body" : column.heading;
        }
    }
    add_folded_if_long(section.page(), balance);
    section.page().add_folded(item_table(study, "Boundary entries", "boundary"));
    section.page().add_folded(item_table(study, "Regions", "regions"));
}

} // namespace

POLYVEM_REPORT_SECTION(.heading = "Fluxes", .position = 500,
                       .figures = {"fluxes", "reactions", "balance.*", "boundary", "regions"}, .write = show_boundary);

} // namespace polyvem::report

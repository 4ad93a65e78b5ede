// The solution at the points of `output.probes`.

#include "framework/config/tree.hpp"
#include "stages/report/parts.hpp"

namespace polyvem::report {
namespace {

/// The gradient of several components is too wide to read. It gets a column for each number, in CSV only.
bool has_several_gradients(const Node& probe) {
    return !member(probe, "value").is_scalar() && probe.find("gradient") != nullptr;
}

/// The cell stands beside the point, and not amid the columns of components.
Node probes_with_cell_first(const Run& run) {
    Node probes = run["probes"];
    for (Node& probe : probes.children()) {
        if (probe.is_map() && !member(probe, "value").is_scalar()) {
            Node sorted = Node::map({{"point", member(probe, "point")}, {"cell", member(probe, "cell")}});
            merge(sorted, probe);
            probe = std::move(sorted);
        }
    }
    return probes;
}

Node probes_with_gradients_spread(const Run& run) {
    Node probes = probes_with_cell_first(run);
    for (Node& probe : probes.children()) {
        if (has_several_gradients(probe)) {
            Node& gradients = probe.at("gradient") = by_component(probe.at("gradient"));
            for (Node& gradient : gradients.children()) {
                gradient = by_component(gradient);
            }
        }
    }
    return probes;
}

void show_probes(const Study& study, Section& section) {
    const std::string title = "The solution at the probes";
    const std::vector<std::string> spread{"value", "stress"};
    Table table = table_of_components(
        study, title, [](const Run& run) { return probes_with_gradients_spread(run); }, spread);
    for (const TableColumn& column : table.columns) {
        if (column.name.starts_with("gradient.")) {
            hide_column(table, column.name);
        }
    }
    section.page().add(table);
    section.save("probes", table);

    const auto printed_probes = [&](const Run& run) {
        Node probes = probes_with_cell_first(run);
        for (Node& probe : probes.children()) {
            if (has_several_gradients(probe)) {
                probe.erase("gradient");
            }
            if (!section.verbose()) { // The von Mises stress stands for all six components.
                probe.erase("stress");
            }
        }
        return probes;
    };
    print_components(study, section, title, printed_probes, spread);
}

} // namespace

POLYVEM_REPORT_SECTION(.heading = "Results", .position = 140, .figures = {"probes"}, .write = show_probes);

} // namespace polyvem::report

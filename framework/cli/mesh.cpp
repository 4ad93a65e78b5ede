#include "framework/cli/command.hpp"
#include "framework/config/json.hpp"
#include "framework/pipeline/hooks.hpp"
#include "framework/support/log.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

namespace polyvem::cli {
namespace {

/// By its extension, or by a line that opens the `mesh` section. Anything else is left to the mesh readers.
bool is_config_file(const std::filesystem::path& path) {
    const std::string extension = to_lower(path.extension().string());
    if (extension == ".yaml" || extension == ".yml" || extension == ".json") {
        return true;
    }
    std::string head(4096, '\n');
    if (std::error_code ignored; std::filesystem::is_regular_file(path, ignored)) {
        std::ifstream(path, std::ios::binary).read(head.data() + 1, std::ssize(head) - 1);
    }
    return head.find("\nmesh:") != std::string::npos;
}

Simulation simulation_of_source(const Arguments& arguments) {
    const std::string source = arguments.value("SOURCE");
    if (is_config_file(source)) {
        return load_simulation(arguments, "SOURCE");
    }
    if (std::error_code problem; !std::filesystem::exists(source, problem)) {
        throw InputError({source}, problem ? problem.message() : "there is no such file or folder");
    }
    Simulation simulation = Simulation::from_yaml("{}");
    simulation.set("mesh.file", json_quoted(source));
    apply_settings(arguments, simulation);
    return simulation;
}

const Node& figure_at(const Node& figures, std::string_view path) {
    const Node* found = figures.find_path(path);
    POLYVEM_ASSERT(found != nullptr);
    return *found;
}

std::string mesh_line(std::string_view name, const std::string& value) {
    return fmt::format("  {:<18}{}\n", name, value);
}

std::string describe_mesh_counts(const Node& mesh) {
    std::string text = "Mesh\n";
    for (const char* key : {"cells", "faces", "vertices", "parts"}) {
        text += mesh_line(key, figure_at(mesh, key).text());
    }
    const auto real = [&](const std::string& path) { return fmt::format("{:.10g}", read_real(figure_at(mesh, path))); };
    text += mesh_line("volume", real("volume")) + mesh_line("boundary area", real("boundary_area"));
    text += mesh_line("h", real("h"));
    for (int axis = 0; axis < 3; ++axis) {
        const auto bound = [&](int end) { return real(fmt::format("bounds.{}", 2 * axis + end)); };
        text += mesh_line(std::string(1, "xyz"[axis]), bound(0) + " to " + bound(1));
    }
    return text;
}

std::string describe_mesh_labels(const Node& labels, std::string_view title, std::string_view member) {
    std::string text;
    for (const Node& label : labels.children()) {
        const Node& number = figure_at(label, "number");
        std::string name = number.is_null() ? "" : number.text() + ' ';
        name += figure_at(label, "name").text().empty() ? "" : json_quoted(figure_at(label, "name").text()) + ' ';
        const std::int64_t count = read_integer(figure_at(label, std::string(member) + 's'));
        const std::int64_t inside = label.find("inner_faces") != nullptr ? read_integer(*label.find("inner_faces")) : 0;
        text += mesh_line(name, counted(count + inside, member) +
                                    (inside > 0 ? fmt::format(", {} inside the mesh", inside) : ""));
    }
    return text.empty() ? "" : fmt::format("\n{}\n{}", title, text);
}

std::string describe_mesh_arrays(const Node& arrays, std::string_view title) {
    std::string text;
    for (const Node& array : arrays.children()) {
        std::vector<std::string> facts;
        if (const std::int64_t components = read_integer(figure_at(array, "components")); components > 1) {
            facts.push_back(counted(components, "component"));
        }
        if (!figure_at(array, "min").is_null()) {
            facts.push_back(fmt::format("{:.6g} to {:.6g}", read_real(figure_at(array, "min")),
                                        read_real(figure_at(array, "max"))));
        }
        if (const std::int64_t missing = read_integer(figure_at(array, "missing")); missing > 0) {
            facts.push_back(counted(missing, "value") + " missing");
        }
        text += mesh_line(json_quoted(figure_at(array, "name").text()) + ' ', join(facts, ", "));
    }
    return text.empty() ? "" : fmt::format("\n{}\n{}", title, text);
}

std::string describe_mesh_repairs(const Node& repairs) {
    std::string text;
    for (std::size_t i = 0; i < repairs.keys().size(); ++i) {
        std::string name = repairs.keys()[i].name;
        std::replace(name.begin(), name.end(), '_', ' ');
        const std::string& value = repairs.children()[i].text();
        text += value == "0" || value == "false" ? "" : mesh_line(name, value == "true" ? "yes" : value);
    }
    return "\nRepairs\n" + (text.empty() ? "  none\n" : text);
}

std::string describe_mesh_quality(const Node& quality) {
    const auto cell_list = [](const std::vector<std::string>& cells, std::string_view lead) {
        return cells.empty() ? "" : fmt::format("{}: {}", lead, join(cells, ", "));
    };
    std::string text = "\nQuality, relative to the size of the cell\n";
    std::string histograms = fmt::format("\nCells by decade{:>14}", "< 1e-06");
    for (const Node& edge : figure_at(quality, "histogram_edges").children()) {
        histograms += fmt::format("{:>9.0e}", read_real(edge));
    }
    histograms += '\n';
    for (const auto& [key, name] :
         {std::pair{"smallest_edge", "smallest edge"}, {"smallest_face", "smallest face"}, {"warp", "warp"}}) {
        const Node& measure = figure_at(quality, key);
        std::vector<std::string> cells;
        for (const Node& worst : figure_at(measure, "worst").children()) {
            cells.push_back(figure_at(worst, "cell").text());
        }
        const std::string value = fmt::format("{:.3g}", read_real(figure_at(measure, "value")));
        text += mesh_line(name, std::string(trim(fmt::format("{:<11}{}", value, cell_list(cells, "worst cells")))));
        std::string counts;
        for (const Node& count : figure_at(measure, "histogram").children()) {
            counts += fmt::format("{:>9}", count.text());
        }
        histograms += mesh_line(name, counts);
    }
    std::vector<std::string> first;
    for (const Node& cell : figure_at(quality, "non_convex.first").children()) {
        first.push_back(cell.text());
    }
    const std::string count = figure_at(quality, "non_convex.cells").text();
    text += mesh_line("non-convex cells", std::string(trim(fmt::format("{:<11}{}", count, cell_list(first, "first")))));
    if (const std::string& overlaps = figure_at(quality, "overlapping_faces").text(); overlaps != "0") {
        text += mesh_line("overlapping faces", overlaps + " (not joined: see the warning)");
    }
    if (const std::string& overlaps = figure_at(quality, "overlapping_cells").text(); overlaps != "0") {
        text += mesh_line("overlapping cells", overlaps + " (they share volume: see the warning)");
    }
    return text + histograms;
}

int mesh_command(const Arguments& arguments) {
    Simulation simulation = simulation_of_source(arguments);
    if (simulation.experiment().is_sweep()) {
        note("the config is a sweep; this is the mesh of its first run");
    }
    simulation.set("pipeline.quality.use", "reference"); // Even where the config turns it off.
    std::vector<std::string> wanted{"topology", "domain", "quality"};
    if (arguments.has("--to")) {
        simulation.set("pipeline.mesh_export.file", json_quoted(arguments.value("--to")));
        wanted.emplace_back("mesh_export");
    }
    const World world = simulation.compute(wanted);
    const Node figures = summarize(world);
    const Node arrays = detail::pipeline_hooks().list_arrays(world);

    Node mesh = figure_at(figures, "mesh");
    if (arguments.has("--json")) {
        mesh.at("labels") = figure_at(figures, "labels");
        mesh.at("arrays") = arrays;
        mesh.at("quality") = figure_at(figures, "quality");
        print(std::string(trim(to_json(mesh))) + '\n');
    } else {
        print(describe_mesh_counts(mesh) +
              describe_mesh_labels(figure_at(figures, "labels.boundaries"), "Boundary labels", "face") +
              describe_mesh_labels(figure_at(figures, "labels.regions"), "Region labels", "cell") +
              describe_mesh_arrays(figure_at(arrays, "cells"), "Cell arrays") +
              describe_mesh_arrays(figure_at(arrays, "points"), "Point arrays") +
              describe_mesh_repairs(figure_at(figures, "quality.repairs")) +
              describe_mesh_quality(figure_at(figures, "quality")));
    }
    return 0;
}

} // namespace

POLYVEM_COMMAND(
    mesh, .description = "Check a mesh: counts, labels, repairs and quality; convert it to VTU", .position = 40,
    .parameters = {{.name = "SOURCE", .help = "A mesh file, an OpenFOAM folder or a config", .required = true},
                   {.name = "--json", .help = "Prints JSON in place of tables"},
                   {.name = "--to", .help = "Writes the repaired mesh with its labels, as VTU", .value = "FILE"},
                   set_parameter()},
    .examples = "  polyvem mesh part.msh --to part.vtu\n"
                "  polyvem mesh cracked.vtu --set mesh.weld=false --json\n"
                "  polyvem mesh paper.yaml --set mesh.cells=8000",
    .on_several_ranks = true, .run = mesh_command);

} // namespace polyvem::cli

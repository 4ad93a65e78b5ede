#include "framework/report/presentation.hpp"

#include "framework/report/page.hpp"
#include "framework/report/results.hpp"
#include "framework/report/tables.hpp"
#include "framework/support/atomic_file.hpp"

#include <cstdio>
#include <filesystem>

namespace polyvem {
namespace {

using report::Study;
using report::Table;

struct NamedTable {
    std::string name; ///< Of its files.
    Table table;
};

/// The summary is last, where a terminal leaves it in view.
std::vector<NamedTable> main_tables(const Study& study) {
    std::vector<NamedTable> tables{{"stages", time_table(study)},
                                   {"fluxes", item_table(study, "Flux out of the domain", "fluxes")},
                                   {"probes", item_table(study, "The solution at the probes", "probes")},
                                   {"figures", figure_table(study, "Further figures", further_figures(study))},
                                   {"summary", summary_table(study)}};
    std::erase_if(tables, [](const NamedTable& named) { return named.table.rows.empty(); });
    return tables;
}

std::string tables_as_text(const Study& study) {
    std::string text;
    for (const auto& [name, table] : main_tables(study)) {
        for (const Table& part : name == "figures" ? further_tables(study) : std::vector{table}) {
            text += '\n' + part.text();
        }
    }
    return text;
}

void write_study(const Study& study, const std::filesystem::path& directory) {
    for (const auto& [name, table] : main_tables(study)) {
        write_file(directory / (name + ".csv"), name == "stages" ? stage_list(study).csv() : table.csv());
        write_file(directory / (name + ".tex"), table.latex());
    }
    for (const auto plots_of : {report::error_plots, report::solver_plots, report::stage_plots, report::quality_plots,
                                report::figure_plots}) {
        for (const report::Plot& plot : plots_of(study)) {
            write_file(directory / (plot.name + ".svg"), plot.svg);
        }
    }
    write_file(directory / "report.html", report_page(study));
}

} // namespace

void print_tables(const Node& results) {
    std::fputs(tables_as_text(Study({{results}})).c_str(), stdout);
    std::fflush(stdout);
}

void write_presentation(const Node& results, const std::string& directory) {
    write_study(Study({{results, directory}}), directory);
}

std::string write_comparison(const std::vector<std::string>& paths, const std::string& directory) {
    std::vector<report::Job> jobs;
    jobs.reserve(paths.size());
    for (const std::string& path : paths) {
        jobs.push_back({read_results(path), folder_of_results(path)});
    }
    const Study study(std::move(jobs));
    write_study(study, directory);
    return tables_as_text(study);
}

std::string folder_of_results(const std::string& path) {
    if (std::error_code ignored; std::filesystem::is_directory(path, ignored)) {
        return path;
    }
    const std::string parent = std::filesystem::path(path).parent_path();
    return parent.empty() ? "." : parent;
}

} // namespace polyvem

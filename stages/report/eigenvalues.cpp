// Eigenvalues and frequencies: of one run down the page, and of several in a column for each mode.

#include "stages/report/parts.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace polyvem::report {
namespace {

/// With eight digits, since neighbouring meshes agree in the first few.
TableCell mode_cell(const Run& run, const std::string& key, std::size_t mode) {
    const std::vector<Node>& values = run[key].children();
    const Node& value = mode < values.size() ? values[mode] : (mode == 0 ? run[key] : member(run[key], "none"));
    const std::optional<double> number = number_in(value);
    return number ? TableCell{fmt::format("{:#.8g}", *number), number} : TableCell{};
}

std::size_t mode_count(const Study& study, const std::string& key) {
    std::size_t count = 0;
    for (const Run& run : study.runs()) {
        count = std::max(count, run[key].is_list() ? run[key].children().size() : (number_in(run[key]) ? 1 : 0));
    }
    return count;
}

struct ModeList {
    std::string key;
    std::string title;
    std::string singular;
    std::string symbol;
    std::string latex;
};

Table modes_across(const Study& study, const ModeList& list) {
    std::vector<RunColumn> columns;
    for (std::size_t mode = 0, count = mode_count(study, list.key); mode < count; ++mode) {
        columns.push_back({{.heading = fmt::format("{}{}", list.symbol, mode + 1),
                            .name = fmt::format("{}_{}", list.singular, mode + 1),
                            .latex = fmt::format("${}_{{{}}}$", list.latex, mode + 1)},
                           [&list, mode](const Run& run, const Run*) { return mode_cell(run, list.key, mode); }});
    }
    Table table = columns.empty() ? Table{} : table_of_some_runs(study, list.title, columns);
    table.may_wrap = true;
    return table;
}

Table modes_down(const Study& study, const std::vector<ModeList>& lists) {
    Table table{lists.size() > 1 ? "Eigenvalues and frequencies" : lists.front().title, {{"mode"}}};
    for (const ModeList& list : lists) {
        table.columns.push_back({list.singular});
    }
    for (std::size_t mode = 0, count = mode_count(study, lists.front().key); mode < count; ++mode) {
        TableRow& row = table.rows.emplace_back(TableRow{{cell_of(mode + 1)}});
        for (const ModeList& list : lists) {
            row.cells.push_back(mode_cell(study.runs().front(), list.key, mode));
        }
    }
    return table;
}

void show_eigenvalues(const Study& study, Section& section) {
    std::vector<ModeList> lists{{"eigenvalues", "Eigenvalues", "eigenvalue", "λ", "\\lambda"},
                                {"frequencies", "Frequencies, in cycles for a unit of time", "frequency", "f", "f"}};
    std::erase_if(lists, [&](const ModeList& list) { return mode_count(study, list.key) == 0; });
    if (study.runs().size() > 1) {
        for (const ModeList& list : lists) {
            section.add(list.key, modes_across(study, list));
        }
    } else if (!lists.empty()) {
        const Table table = modes_down(study, lists);
        section.page().add(table);
        section.print(table);
        section.save_file(lists.front().key, ".tex", table.latex());
        for (const ModeList& list : lists) { // Scripts find the same columns for one run as for many.
            section.save_file(list.key, ".csv", modes_across(study, list).csv());
        }
    }
}

} // namespace

POLYVEM_REPORT_SECTION(.heading = "Results", .position = 130, .figures = {"eigenvalues", "frequencies"},
                       .write = show_eigenvalues);

} // namespace polyvem::report

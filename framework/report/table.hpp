#pragma once

#include <optional>
#include <string>
#include <vector>

namespace polyvem::report {

struct TableColumn {
    std::string heading;
    std::string name;      ///< In CSV; by default, the heading.
    std::string typeset;   ///< The heading in HTML, as text; by default, the heading.
    std::string latex;     ///< The heading as LaTeX source; by default, the heading, escaped.
    bool is_text = false;  ///< Set to the left, unlike numbers.
    bool on_screen = true; ///< The terminal and the page show it.
    bool in_paper = true;  ///< LaTeX has it.
    bool in_csv = true;
    bool joins_previous = false; ///< Where a table goes on below, it stays beside the column before it.
};

struct TableCell {
    std::string text;
    std::optional<double> value; ///< With all its digits, for CSV.
    std::string stand_in;        ///< If given, people see this, and the text is spelled out under the table.
};

struct TableRow {
    enum class Kind { data, first_of_group, summary };

    std::vector<TableCell> cells; ///< One for each column.
    Kind kind = Kind::data;
};

struct Table {
    std::string title;
    std::vector<TableColumn> columns;
    std::vector<TableRow> rows;
    std::vector<std::string> notes;
    bool may_wrap = false;           ///< Too wide for the screen, it goes on below with its leading columns again.
    std::size_t leading_columns = 1; ///< Those that say what a row is about.

    /// By its name or, if it has none, its heading. Null if there is none.
    TableColumn* find_column(const std::string& name);

    std::string text() const;
    /// Without the summary rows and the notes.
    std::string csv() const;
    /// A `tabular`, or several if it is too wide or too tall for an `article`. It needs the package booktabs.
    std::string latex() const;
    /// Without the title.
    std::string html() const;
};

} // namespace polyvem::report

#pragma once

#include <optional>
#include <string>
#include <vector>

namespace polyvem::report {

struct TableColumn {
    std::string heading;
    std::string name;     ///< In CSV; by default, the heading.
    std::string typeset;  ///< The heading in HTML, as text; by default, the heading.
    std::string latex;    ///< The heading as LaTeX source; by default, the heading, escaped.
    bool is_text = false; ///< Set to the left, unlike numbers.
};

struct TableCell {
    std::string text;
    std::optional<double> value; ///< With all its digits, for CSV.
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
    bool may_wrap = false; ///< On a terminal or a page it may go on below, with its first column again.

    std::string text() const;
    /// Without the summary rows and the notes.
    std::string csv() const;
    /// A `tabular` that needs the package booktabs.
    std::string latex() const;
    /// Without the title.
    std::string html() const;
};

} // namespace polyvem::report

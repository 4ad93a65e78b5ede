#include "framework/report/table.hpp"

#include "framework/report/drawing/markup.hpp"
#include "framework/report/latex.hpp"
#include "framework/support/function_ref.hpp"
#include "framework/support/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numeric>

namespace polyvem::report {
namespace {

using RowKind = TableRow::Kind;

const std::string& first_given(const std::string& wanted, const std::string& fallback) {
    return wanted.empty() ? fallback : wanted;
}

/// "1.25" and "-3" for a cell that shows 1.25e-03.
std::optional<std::pair<std::string, int>> mantissa_and_exponent(const TableCell& cell) {
    const std::size_t letter = cell.text.find('e');
    if (!cell.value || letter == std::string::npos || letter + 2 >= cell.text.size()) {
        return std::nullopt;
    }
    int size = 0;
    std::from_chars(cell.text.data() + letter + 2, cell.text.data() + cell.text.size(), size);
    return std::pair(cell.text.substr(0, letter), cell.text[letter + 1] == '-' ? -size : size);
}

std::string csv_field(const std::string& text) {
    // A spreadsheet would run text that begins like a formula.
    std::string field = text.find_first_of("=+-@\t\r") == 0 ? "'" : "";
    for (const char byte : text) {
        field.append(byte == '"' ? 2 : 1, byte);
    }
    return field.find_first_of(",\"\r\n") == std::string::npos ? field : '"' + field + '"';
}

std::string html_cell(const TableCell& cell) {
    const auto with_minus = [](const std::string& number) {
        return xml_escaped(number.starts_with('-') ? "−" + number.substr(1) : number);
    };
    if (const auto parts = mantissa_and_exponent(cell)) {
        return with_minus(parts->first) + "×10" + element("sup", with_minus(std::to_string(parts->second)));
    }
    return cell.value ? with_minus(cell.text) : xml_escaped(cell.text);
}

/// Some of the columns, under a rule.
std::string text_of_columns(const Table& table, const std::vector<std::size_t>& shown,
                            const std::vector<std::size_t>& widths) {
    const auto line_of = [&](const auto& text_of) {
        std::string line;
        for (const std::size_t column : shown) {
            const std::string text = on_one_line(text_of(column));
            const std::string padding(widths[column] - character_count(text), ' ');
            line += "  " + (table.columns[column].is_text ? text + padding : padding + text);
        }
        return line.substr(0, line.find_last_not_of(' ') + 1) + '\n';
    };
    std::string text = line_of([&](std::size_t column) { return table.columns[column].heading; });
    text += line_of([&](std::size_t column) { return std::string(widths[column], '-'); });
    for (const TableRow& row : table.rows) {
        text += row.kind == RowKind::first_of_group && &row != table.rows.data() ? "\n" : "";
        text += line_of([&](std::size_t column) { return row.cells[column].text; });
    }
    return text;
}

std::string html_of_columns(const Table& table, const std::vector<std::size_t>& shown) {
    const auto alignment = [&](std::size_t column) { return table.columns[column].is_text ? R"(class="text")" : ""; };
    std::string head;
    for (const std::size_t column : shown) {
        const TableColumn& names = table.columns[column];
        head += element("th", xml_escaped(first_given(names.typeset, names.heading)), alignment(column));
    }
    std::string body;
    for (const TableRow& row : table.rows) {
        std::string cells;
        for (const std::size_t column : shown) {
            cells += element("td", html_cell(row.cells[column]),
                             character_count(row.cells[column].text) > 60 ? R"(class="text long")" : alignment(column));
        }
        const char* kind = row.kind == RowKind::summary ? R"(class="summary")" : R"(class="group")";
        body += element("tr", cells, row.kind == RowKind::data ? "" : kind) + '\n';
    }
    return element("table", element("thead", element("tr", head)) + element("tbody", body));
}

/// In characters.
std::vector<std::size_t> column_widths(const Table& table) {
    std::vector<std::size_t> widths;
    for (std::size_t column = 0; column < table.columns.size(); ++column) {
        widths.push_back(character_count(table.columns[column].heading));
        for (const TableRow& row : table.rows) {
            widths.back() = std::max(widths.back(), character_count(row.cells[column].text));
        }
    }
    return widths;
}

std::vector<std::size_t> columns_in(const Table& table, bool TableColumn::*is_shown) {
    std::vector<std::size_t> shown;
    for (std::size_t column = 0; column < table.columns.size(); ++column) {
        if (table.columns[column].*is_shown) {
            shown.push_back(column);
        }
    }
    return shown;
}

/// The columns in parts that fit on a line. Each begins with those before `first_own`, and has at least one more.
std::vector<std::vector<std::size_t>> wrapped_columns(const std::vector<std::size_t>& shown, std::size_t first_own,
                                                      FunctionRef<double(std::size_t)> width_of, double line) {
    std::vector<std::size_t> leading;
    double leading_width = 0;
    std::vector<std::vector<std::size_t>> parts(1);
    double used = 0;
    for (const std::size_t column : shown) {
        if (column < first_own) {
            leading.push_back(column);
            leading_width += width_of(column);
        } else if (parts.back().size() > leading.size() && used + width_of(column) > line) {
            parts.push_back(leading);
            used = leading_width;
        }
        parts.back().push_back(column);
        used += width_of(column);
    }
    return parts;
}

/// For a line of so many characters.
std::vector<std::vector<std::size_t>> parts_on_screen(const Table& table, double line) {
    const std::vector<std::size_t> widths = column_widths(table);
    const auto width_of = [&](std::size_t column) { return static_cast<double>(widths[column] + 2); };
    return wrapped_columns(columns_in(table, &TableColumn::on_screen), table.leading_columns, width_of,
                           table.may_wrap ? line : HUGE_VAL);
}

/// Fits a table into the text of an `article`: by smaller type, then in several parts, with long texts on several
/// lines. Lengths are in points, and those of texts are at the normal size.
class PaperTable {
public:
    explicit PaperTable(const Table& table) : table_(table), widths_(table.columns.size()) {
        const std::vector<std::size_t> shown = columns_in(table, &TableColumn::in_paper);
        for (const std::size_t column : shown) {
            std::string heading = table.columns[column].latex;
            std::erase_if(heading,
                          [](char sign) { return std::string_view("$^_{}").find(sign) != std::string_view::npos; });
            widths_[column] = latex_width(first_given(heading, table.columns[column].heading));
            for (const TableRow& row : table.rows) {
                widths_[column] = std::max(widths_[column], width_of(cell_in(row, column, shown)));
            }
        }
        parts_ = {shown};
        // If the leading columns alone fill the page, only the first is repeated.
        if (!all_parts_fit() && !wrap(shown, table.leading_columns)) {
            wrap(shown, shown.front() + 1);
        }
    }

    std::string source() const {
        std::vector<std::string> tabulars;
        for (const std::vector<std::size_t>& part : parts_) {
            const Type* type = std::find_if(types, &smallest, [&](const Type& one) { return fits(part, one); });
            tabulars.push_back(fmt::format("\\noindent{{{}{}}}\n", type->commands, tabular(part)));
        }
        return join(tabulars, "\\par\\medskip\n");
    }

private:
    struct Type {
        const char* commands;
        double scale; ///< Of the width of its letters.
        double margin;
    };

    static constexpr Type types[] = {{"", 1, 6},
                                     {R"(\small\setlength{\tabcolsep}{3pt})", 0.925, 3},
                                     {R"(\footnotesize\setlength{\tabcolsep}{3pt})", 0.85, 3},
                                     {R"(\scriptsize\setlength{\tabcolsep}{3pt})", 0.81, 3},
                                     {R"(\scriptsize\setlength{\tabcolsep}{2pt})", 0.81, 2}};
    static constexpr const Type& smallest = types[std::size(types) - 1];
    static constexpr double page = 345;
    static constexpr std::size_t longest_text = 120; ///< In characters.

    static double width_of(const TableCell& cell) {
        if (const auto parts = mantissa_and_exponent(cell)) {
            constexpr double times_ten = 23;
            return latex_width(parts->first) + times_ten + 0.87 * latex_width(std::to_string(parts->second));
        }
        return latex_width(shortened(cell.text, longest_text));
    }

    /// The label of a summary row stays, though its own column may be hidden.
    static const TableCell& cell_in(const TableRow& row, std::size_t column, const std::vector<std::size_t>& shown) {
        return row.cells[row.kind == RowKind::summary && column == shown.front() ? 0 : column];
    }

    double room_of(std::size_t column, const Type& type) const {
        return type.scale * std::min(widths_[column], longest_line_) + 2 * type.margin;
    }

    bool fits(const std::vector<std::size_t>& part, const Type& type) const {
        const auto add = [&](double sum, std::size_t column) { return sum + room_of(column, type); };
        return std::accumulate(part.begin(), part.end(), 0.0, add) <= page;
    }

    bool all_parts_fit() const {
        return std::ranges::all_of(parts_, [&](const auto& part) { return fits(part, smallest); });
    }

    /// The shortest line still holds any number.
    bool wrap(const std::vector<std::size_t>& shown, std::size_t first_own) {
        for (const double line : {240, 180, 130, 100, 75}) {
            longest_line_ = line;
            parts_ = wrapped_columns(
                shown, first_own, [&](std::size_t column) { return room_of(column, smallest); }, page);
            if (all_parts_fit()) {
                return true;
            }
        }
        return false;
    }

    std::string field(const TableCell& cell) const {
        if (const auto parts = mantissa_and_exponent(cell)) {
            return fmt::format("${} \\times 10^{{{}}}$", parts->first, parts->second);
        }
        std::vector<std::string> lines = folded_to_width(shortened(cell.text, longest_text), longest_line_);
        std::ranges::transform(lines, lines.begin(), latex_escaped);
        return lines.size() == 1 ? lines.front()
                                 : R"(\begin{tabular}[t]{@{}l@{}})" + join(lines, "\\\\") + R"(\end{tabular})";
    }

    /// As in a paper, leading cells that only repeat those above them in a group are blank.
    std::vector<std::string> fields(std::size_t index, const std::vector<std::size_t>& part) const {
        const TableRow& row = table_.rows[index];
        bool repeats = row.kind == RowKind::data && index > 0 && table_.rows[0].kind == RowKind::first_of_group;
        std::vector<std::string> texts;
        for (const std::size_t column : part) {
            repeats = repeats && column + 1 < table_.leading_columns &&
                      row.cells[column].text == table_.rows[index - 1].cells[column].text;
            texts.push_back(repeats ? "" : field(cell_in(row, column, part)));
        }
        return texts;
    }

    std::string tabular(const std::vector<std::size_t>& part) const {
        std::string alignment;
        std::vector<std::string> headings;
        for (const std::size_t index : part) {
            const TableColumn& column = table_.columns[index];
            alignment += column.is_text ? 'l' : 'r';
            headings.push_back(first_given(column.latex, field({column.heading})));
        }
        std::string text =
            "\\begin{tabular}{" + first_given(alignment, "l") + "}\n\\toprule\n" + join(headings, " & ") + " \\\\\n";
        for (std::size_t row = 0; row < table_.rows.size(); ++row) {
            text += table_.rows[row].kind == RowKind::first_of_group || row == 0 ? "\\midrule\n" : "";
            text += join(fields(row, part), " & ") + " \\\\\n";
        }
        return text + "\\bottomrule\n\\end{tabular}";
    }

    const Table& table_;
    std::vector<double> widths_; ///< Of the columns, with each text on one line.
    double longest_line_ = HUGE_VAL;
    std::vector<std::vector<std::size_t>> parts_;
};

} // namespace

TableColumn* Table::find_column(const std::string& name) {
    const auto is_it = [&](const TableColumn& column) { return first_given(column.name, column.heading) == name; };
    const auto found = std::find_if(columns.begin(), columns.end(), is_it);
    return found == columns.end() ? nullptr : &*found;
}

std::string Table::text() const {
    constexpr double terminal_width = 118;
    const std::vector<std::size_t> widths = column_widths(*this);
    std::vector<std::string> parts;
    for (const std::vector<std::size_t>& shown : parts_on_screen(*this, terminal_width)) {
        parts.push_back(text_of_columns(*this, shown, widths));
    }
    std::string text = on_one_line(title) + '\n' + join(parts, "\n");
    for (const std::string& note : notes) {
        text += "  " + on_one_line(note) + '\n';
    }
    return text;
}

std::string Table::csv() const {
    const std::vector<std::size_t> shown = columns_in(*this, &TableColumn::in_csv);
    std::vector<std::string> fields;
    fields.reserve(shown.size());
    for (const std::size_t column : shown) {
        fields.push_back(csv_field(first_given(columns[column].name, columns[column].heading)));
    }
    std::string text = join(fields, ",") + '\n';
    for (const TableRow& row : rows) {
        fields.clear();
        for (const std::size_t column : shown) {
            const TableCell& cell = row.cells[column];
            fields.push_back(cell.value ? fmt::format("{}", *cell.value) : csv_field(cell.text));
        }
        text += row.kind == RowKind::summary ? "" : join(fields, ",") + '\n';
    }
    return text;
}

std::string Table::latex() const {
    return fmt::format("% {}. Needs \\usepackage{{booktabs}}.\n", on_one_line(title)) + PaperTable(*this).source();
}

std::string Table::html() const {
    constexpr double page_width = 124;
    std::string markup;
    for (const std::vector<std::size_t>& shown : parts_on_screen(*this, page_width)) {
        markup += element("div", html_of_columns(*this, shown), R"(class="scroll")");
    }
    for (const std::string& note : notes) {
        markup += element("p", xml_escaped(note), R"(class="note")");
    }
    return markup;
}

} // namespace polyvem::report

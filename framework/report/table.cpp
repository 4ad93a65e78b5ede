#include "framework/report/table.hpp"

#include "framework/report/drawing/markup.hpp"
#include "framework/support/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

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

std::string latex_escaped(const std::string& text) {
    // clang-format off
    constexpr std::pair<std::string_view, std::string_view> commands[] = {
        {"\\", "\\textbackslash{}"}, {"^", "\\textasciicircum{}"}, {"~", "\\textasciitilde{}"}, {"<", "\\textless{}"},
        {">", "\\textgreater{}"}, {"|", "\\textbar{}"}, {"&", "\\&"}, {"%", "\\%"}, {"$", "\\$"}, {"#", "\\#"},
        {"_", "\\_"}, {"{", "\\{"}, {"}", "\\}"}, {"[", "{[}"}, {"*", "{*}"}, {"π", "$\\pi$"}, {"−", "$-$"},
        {"≤", "$\\le$"}, {"≥", "$\\ge$"}};
    // clang-format on
    const std::string line = on_one_line(text);
    std::string escaped;
    for (std::string_view rest = line; !rest.empty();) {
        const auto is_next = [&](const auto& command) { return rest.starts_with(command.first); };
        const auto* command = std::find_if(std::begin(commands), std::end(commands), is_next);
        const bool is_plain = command == std::end(commands);
        escaped += is_plain ? rest.substr(0, 1) : command->second;
        rest.remove_prefix(is_plain ? 1 : command->first.size());
    }
    return escaped;
}

std::string latex_cell(const TableCell& cell) {
    if (const auto parts = mantissa_and_exponent(cell)) {
        return fmt::format("${} \\times 10^{{{}}}$", parts->first, parts->second);
    }
    return cell.value && cell.text.starts_with('-') ? "$-$" + cell.text.substr(1) : latex_escaped(cell.text);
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
            cells += element("td", html_cell(row.cells[column]), alignment(column));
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

/// The columns of each part of a table that wraps at so many characters.
std::vector<std::vector<std::size_t>> wrapped_columns(const Table& table, std::size_t line) {
    const std::vector<std::size_t> widths = column_widths(table);
    std::vector<std::vector<std::size_t>> parts{{0}};
    std::size_t used = widths[0] + 2;
    for (std::size_t column = 1; column < widths.size(); ++column) {
        if (table.may_wrap && parts.back().size() > 1 && used + widths[column] + 2 > line) {
            parts.push_back({0});
            used = widths[0] + 2;
        }
        parts.back().push_back(column);
        used += widths[column] + 2;
    }
    return parts;
}

} // namespace

std::string Table::text() const {
    constexpr std::size_t terminal_width = 118;
    const std::vector<std::size_t> widths = column_widths(*this);
    std::vector<std::string> parts;
    for (const std::vector<std::size_t>& shown : wrapped_columns(*this, terminal_width)) {
        parts.push_back(text_of_columns(*this, shown, widths));
    }
    std::string text = on_one_line(title) + '\n' + join(parts, "\n");
    for (const std::string& note : notes) {
        text += "  " + on_one_line(note) + '\n';
    }
    return text;
}

std::string Table::csv() const {
    std::vector<std::string> fields;
    fields.reserve(columns.size());
    for (const TableColumn& column : columns) {
        fields.push_back(csv_field(first_given(column.name, column.heading)));
    }
    std::string text = join(fields, ",") + '\n';
    for (const TableRow& row : rows) {
        fields.clear();
        for (const TableCell& cell : row.cells) {
            fields.push_back(cell.value ? fmt::format("{}", *cell.value) : csv_field(cell.text));
        }
        text += row.kind == RowKind::summary ? "" : join(fields, ",") + '\n';
    }
    return text;
}

std::string Table::latex() const {
    std::string alignment;
    std::vector<std::string> fields;
    for (const TableColumn& column : columns) {
        alignment += column.is_text ? 'l' : 'r';
        fields.push_back(first_given(column.latex, latex_escaped(column.heading)));
    }
    std::string text = fmt::format("% {}. Needs \\usepackage{{booktabs}}.\n\\begin{{tabular}}{{{}}}\n\\toprule\n",
                                   on_one_line(title), alignment);
    text += join(fields, " & ") + " \\\\\n";
    for (const TableRow& row : rows) {
        fields.clear();
        for (const TableCell& cell : row.cells) {
            fields.push_back(latex_cell(cell));
        }
        text += row.kind == RowKind::first_of_group || &row == rows.data() ? "\\midrule\n" : "";
        text += join(fields, " & ") + " \\\\\n";
    }
    return text + "\\bottomrule\n\\end{tabular}\n";
}

std::string Table::html() const {
    constexpr std::size_t page_width = 104;
    std::string markup;
    for (const std::vector<std::size_t>& shown : wrapped_columns(*this, page_width)) {
        markup += element("div", html_of_columns(*this, shown), R"(class="scroll")");
    }
    for (const std::string& note : notes) {
        markup += element("p", xml_escaped(note), R"(class="note")");
    }
    return markup;
}

} // namespace polyvem::report

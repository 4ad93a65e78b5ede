#include "framework/report/table.hpp"

#include "framework/report/drawing/markup.hpp"
#include "framework/report/table_layout.hpp"
#include "framework/support/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace polyvem::report {
namespace {

using RowKind = TableRow::Kind;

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

/// For a line of so many characters.
std::vector<std::vector<std::size_t>> parts_on_screen(const Table& table, double line) {
    const std::vector<std::size_t> widths = column_widths(table);
    const auto width_of = [&](std::size_t column) { return static_cast<double>(widths[column] + 2); };
    return wrapped_columns(table, columns_in(table, &TableColumn::on_screen), table.leading_columns, width_of,
                           table.may_wrap ? line : HUGE_VAL);
}

} // namespace

TableColumn* Table::find_column(const std::string& name) {
    const auto is_it = [&](const TableColumn& column) { return first_given(column.name, column.heading) == name; };
    const auto found = std::find_if(columns.begin(), columns.end(), is_it);
    return found == columns.end() ? nullptr : &*found;
}

std::string Table::text() const {
    constexpr double terminal_width = 118;
    const AbridgedTable abridged(*this, &TableColumn::on_screen, leading_columns);
    const std::vector<std::size_t> widths = column_widths(abridged.table);
    std::vector<std::string> parts;
    for (const std::vector<std::size_t>& shown : parts_on_screen(abridged.table, terminal_width)) {
        parts.push_back(text_of_columns(abridged.table, shown, widths));
    }
    std::string text = on_one_line(title) + '\n' + join(parts, "\n");
    for (const std::string& meaning : abridged.meanings) {
        text += "  " + on_one_line(meaning) + '\n';
    }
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

std::string Table::html() const {
    constexpr double page_width = 124;
    const AbridgedTable abridged(*this, &TableColumn::on_screen, leading_columns);
    std::string markup;
    for (const std::vector<std::size_t>& shown : parts_on_screen(abridged.table, page_width)) {
        markup += element("div", html_of_columns(abridged.table, shown), R"(class="scroll")");
    }
    for (const std::string& meaning : abridged.meanings) {
        std::string pieces;
        for (const std::string_view piece : unbroken_pieces(meaning)) {
            pieces += (pieces.empty() || pieces.ends_with(' ') ? "" : "<wbr>") + xml_escaped(piece);
        }
        markup += element("p", pieces, R"(class="note meaning")");
    }
    for (const std::string& note : notes) {
        markup += element("p", xml_escaped(note), R"(class="note")");
    }
    return markup;
}

} // namespace polyvem::report

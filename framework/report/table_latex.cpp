#include "framework/report/drawing/markup.hpp"
#include "framework/report/latex.hpp"
#include "framework/report/table_layout.hpp"
#include "framework/support/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace polyvem::report {
namespace {

/// Fits a table into the text of an `article`: by smaller type, then in several parts, with long texts on several
/// lines. A tall part is cut into tabulars that each fit on a page. Lengths are in points, and those of texts are at
/// the normal size.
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
            std::size_t first = 0;
            do {
                const std::size_t end = end_of_page(part, *type, first);
                tabulars.push_back(fmt::format("\\noindent{{{}{}}}\n", type->commands, tabular(part, first, end)));
                first = end;
            } while (first < table_.rows.size());
        }
        return join(tabulars, "\\par\\medskip\n");
    }

    /// A paragraph for each line, so that a page can end anywhere in it.
    static std::string footnote(const std::string& text) {
        std::string lines;
        for (const std::string& line : folded_to_width(text, page / types[2].scale)) {
            lines += "\\noindent{}" + latex_escaped(line) + "\\par\n";
        }
        return "\\par\\smallskip{\\footnotesize\\raggedright\n" + lines + "}\n";
    }

private:
    struct Type {
        const char* commands;
        double scale; ///< Of the width of its letters.
        double margin;
        double line_height;
    };

    static constexpr Type types[] = {{"", 1, 6, 12},
                                     {R"(\small\setlength{\tabcolsep}{3pt})", 0.925, 3, 11},
                                     {R"(\footnotesize\setlength{\tabcolsep}{3pt})", 0.85, 3, 9.5},
                                     {R"(\scriptsize\setlength{\tabcolsep}{3pt})", 0.81, 3, 8},
                                     {R"(\scriptsize\setlength{\tabcolsep}{2pt})", 0.81, 2, 8}};
    static constexpr const Type& smallest = types[std::size(types) - 1];
    static constexpr double page = 345;
    /// Of the rows. The text is 550 high, and also holds the headings and a caption.
    static constexpr double tallest = 490;

    static double width_of(const TableCell& cell) {
        if (const auto parts = mantissa_and_exponent(cell)) {
            constexpr double times_ten = 23;
            return latex_width(parts->first) + times_ten + 0.87 * latex_width(std::to_string(parts->second));
        }
        return latex_width(cell.text);
    }

    /// The label of a summary row stays, though its own column may be hidden.
    static const TableCell& cell_in(const TableRow& row, std::size_t column, const std::vector<std::size_t>& shown) {
        return row.cells[row.kind == TableRow::Kind::summary && column == shown.front() ? 0 : column];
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
                table_, shown, first_own, [&](std::size_t column) { return room_of(column, smallest); }, page);
            if (all_parts_fit()) {
                return true;
            }
        }
        return false;
    }

    /// The row after the last that fits on a page with `first`. A group stays whole if it can, and keeps its summary.
    std::size_t end_of_page(const std::vector<std::size_t>& part, const Type& type, std::size_t first) const {
        constexpr double rule = 5.5;
        std::size_t last_group = first;
        std::size_t last_data = first + 1;
        double height = 0;
        for (std::size_t index = first; index < table_.rows.size(); ++index) {
            const TableRow& row = table_.rows[index];
            std::size_t lines = 1;
            for (const std::size_t column : part) {
                lines = std::max(lines, folded_to_width(row.cells[column].text, longest_line_).size());
            }
            last_group = row.kind == TableRow::Kind::first_of_group ? index : last_group;
            last_data = row.kind == TableRow::Kind::data && index > first ? index : last_data;
            height += type.line_height * static_cast<double>(lines) + (last_group == index ? rule : 0);
            if (height > tallest) {
                return last_group > first ? last_group : last_data;
            }
        }
        return table_.rows.size();
    }

    std::string field(const TableCell& cell) const {
        if (const auto parts = mantissa_and_exponent(cell)) {
            return fmt::format("${} \\times 10^{{{}}}$", parts->first, parts->second);
        }
        std::vector<std::string> lines = folded_to_width(cell.text, longest_line_);
        std::ranges::transform(lines, lines.begin(), latex_escaped);
        return lines.size() == 1 ? lines.front()
                                 : R"(\begin{tabular}[t]{@{}l@{}})" + join(lines, "\\\\") + R"(\end{tabular})";
    }

    /// As in a paper, leading cells that only repeat those above them in a group are blank.
    std::vector<std::string> fields(std::size_t index, const std::vector<std::size_t>& part, bool is_top) const {
        const TableRow& row = table_.rows[index];
        bool repeats =
            row.kind == TableRow::Kind::data && !is_top && table_.rows[0].kind == TableRow::Kind::first_of_group;
        std::vector<std::string> texts;
        for (const std::size_t column : part) {
            repeats = repeats && column + 1 < table_.leading_columns &&
                      row.cells[column].text == table_.rows[index - 1].cells[column].text;
            texts.push_back(repeats ? "" : field(cell_in(row, column, part)));
        }
        return texts;
    }

    std::string tabular(const std::vector<std::size_t>& part, std::size_t first, std::size_t end) const {
        std::string alignment;
        std::vector<std::string> headings;
        for (const std::size_t index : part) {
            const TableColumn& column = table_.columns[index];
            alignment += column.is_text ? 'l' : 'r';
            headings.push_back(first_given(column.latex, field({column.heading})));
        }
        std::string text =
            "\\begin{tabular}{" + first_given(alignment, "l") + "}\n\\toprule\n" + join(headings, " & ") + " \\\\\n";
        for (std::size_t row = first; row < end; ++row) {
            text += table_.rows[row].kind == TableRow::Kind::first_of_group || row == first ? "\\midrule\n" : "";
            text += join(fields(row, part, row == first), " & ") + " \\\\\n";
        }
        return text + "\\bottomrule\n\\end{tabular}";
    }

    const Table& table_;
    std::vector<double> widths_; ///< Of the columns, with each text on one line.
    double longest_line_ = HUGE_VAL;
    std::vector<std::vector<std::size_t>> parts_;
};

} // namespace

std::string Table::latex() const {
    const AbridgedTable abridged(*this, &TableColumn::in_paper, columns.size());
    std::string source = fmt::format("% {}. Needs \\usepackage{{booktabs}}.\n", on_one_line(title)) +
                         PaperTable(abridged.table).source();
    for (const std::string& meaning : abridged.meanings) {
        source += PaperTable::footnote(meaning);
    }
    return source;
}

} // namespace polyvem::report

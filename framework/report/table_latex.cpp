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
        bool repeats =
            row.kind == TableRow::Kind::data && index > 0 && table_.rows[0].kind == TableRow::Kind::first_of_group;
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
            text += table_.rows[row].kind == TableRow::Kind::first_of_group || row == 0 ? "\\midrule\n" : "";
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

std::string Table::latex() const {
    return fmt::format("% {}. Needs \\usepackage{{booktabs}}.\n", on_one_line(title)) + PaperTable(*this).source();
}

} // namespace polyvem::report

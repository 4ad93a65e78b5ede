#include "framework/report/table_layout.hpp"

#include "framework/report/drawing/markup.hpp"

#include <algorithm>
#include <charconv>
#include <map>

namespace polyvem::report {

const std::string& first_given(const std::string& wanted, const std::string& fallback) {
    return wanted.empty() ? fallback : wanted;
}

std::optional<std::pair<std::string, int>> mantissa_and_exponent(const TableCell& cell) {
    const std::size_t letter = cell.text.find('e');
    if (!cell.value || letter == std::string::npos || letter + 2 >= cell.text.size()) {
        return std::nullopt;
    }
    int size = 0;
    std::from_chars(cell.text.data() + letter + 2, cell.text.data() + cell.text.size(), size);
    return std::pair(cell.text.substr(0, letter), cell.text[letter + 1] == '-' ? -size : size);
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

std::vector<std::vector<std::size_t>> wrapped_columns(const Table& table, const std::vector<std::size_t>& shown,
                                                      std::size_t first_own, FunctionRef<double(std::size_t)> width_of,
                                                      double line) {
    std::vector<std::size_t> leading;
    double leading_width = 0;
    std::vector<std::vector<std::size_t>> parts(1);
    double used = 0;
    for (auto next = shown.begin(); next != shown.end();) {
        const auto first = next;
        double width = 0;
        do {
            width += width_of(*next++);
        } while (next != shown.end() && table.columns[*next].joins_previous);
        if (*first < first_own) {
            leading.insert(leading.end(), first, next);
            leading_width += width;
        } else if (parts.back().size() > leading.size() && used + width > line) {
            parts.push_back(leading);
            used = leading_width;
        }
        parts.back().insert(parts.back().end(), first, next);
        used += width;
    }
    return parts;
}

AbridgedTable::AbridgedTable(Table whole, bool TableColumn::*is_shown, std::size_t first_whole)
    : table(std::move(whole)) {
    constexpr std::size_t longest_text = 60;
    std::map<std::string, std::size_t> numbers;
    std::map<std::pair<std::size_t, std::string>, std::string> text_of; // By length first: [9] comes before [10].
    for (const std::size_t column : columns_in(table, is_shown)) {
        for (TableRow& row : table.rows) {
            TableCell& cell = row.cells[column];
            const bool lists_runs = column < table.leading_columns && !table.columns[column].is_text;
            if (cell.stand_in.empty() && column < first_whole && !lists_runs &&
                character_count(cell.text) > longest_text) {
                cell.stand_in =
                    '[' + std::to_string(numbers.try_emplace(cell.text, numbers.size() + 1).first->second) + ']';
            }
            if (!cell.stand_in.empty()) {
                text_of.try_emplace({cell.stand_in.size(), cell.stand_in}, cell.text);
                cell = TableCell{cell.stand_in};
            }
        }
    }
    for (const auto& [stand_in, text] : text_of) {
        meanings.push_back(stand_in.second + " = " + text);
    }
}

std::vector<std::string_view> unbroken_pieces(std::string_view text) {
    const auto is_among = [&](std::size_t place, std::string_view signs) {
        return place < text.size() && signs.find(text[place]) != std::string_view::npos;
    };
    std::vector<std::string_view> pieces;
    std::size_t first = 0;
    for (std::size_t last = 0; last < text.size(); ++last) {
        const bool is_in_exponent = last >= 2 && is_among(last - 1, "eE") && is_among(last - 2, "0123456789.");
        const bool is_sign = last == first || is_among(last - 1, "(^");
        const bool ends = is_among(last, " ,*/") || (is_among(last, "+-") && !is_in_exponent && !is_sign);
        if ((ends && !is_among(last + 1, " *")) || last + 1 == text.size()) {
            pieces.push_back(text.substr(first, last + 1 - first));
            first = last + 1;
        }
    }
    return pieces;
}

} // namespace polyvem::report

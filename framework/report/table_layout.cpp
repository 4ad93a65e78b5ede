#include "framework/report/table_layout.hpp"

#include <charconv>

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

} // namespace polyvem::report

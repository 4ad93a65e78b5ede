#pragma once

#include "framework/report/table.hpp"
#include "framework/support/function_ref.hpp"

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

// What the forms of a table share: text, HTML, CSV and LaTeX.

namespace polyvem::report {

const std::string& first_given(const std::string& wanted, const std::string& fallback);

/// "1.25" and -3 for a cell that shows 1.25e-03.
std::optional<std::pair<std::string, int>> mantissa_and_exponent(const TableCell& cell);

std::vector<std::size_t> columns_in(const Table& table, bool TableColumn::*is_shown);

/// The columns in parts that fit on a line. Each begins with those before `first_own`, and has at least one more.
std::vector<std::vector<std::size_t>> wrapped_columns(const Table& table, const std::vector<std::size_t>& shown,
                                                      std::size_t first_own, FunctionRef<double(std::size_t)> width_of,
                                                      double line);

/// A table as people see it, with short stand-ins for long texts.
struct AbridgedTable {
    /// A long text in a column before `first_whole` gets a number, if it has no stand-in yet.
    AbridgedTable(Table whole, bool TableColumn::*is_shown, std::size_t first_whole);

    Table table;
    std::vector<std::string> meanings; ///< "[A] = 1 + sin(x)", for each stand-in once.
};

/// The words of a text, or the terms and factors of a formula: a line may end after each. No number is divided.
std::vector<std::string_view> unbroken_pieces(std::string_view text);

} // namespace polyvem::report

#pragma once

#include "framework/report/table.hpp"
#include "framework/support/function_ref.hpp"

#include <optional>
#include <string>
#include <utility>
#include <vector>

// What the forms of a table share: text, HTML, CSV and LaTeX.

namespace polyvem::report {

const std::string& first_given(const std::string& wanted, const std::string& fallback);

/// "1.25" and -3 for a cell that shows 1.25e-03.
std::optional<std::pair<std::string, int>> mantissa_and_exponent(const TableCell& cell);

std::vector<std::size_t> columns_in(const Table& table, bool TableColumn::*is_shown);

/// The columns in parts that fit on a line. Each begins with those before `first_own`, and has at least one more.
std::vector<std::vector<std::size_t>> wrapped_columns(const std::vector<std::size_t>& shown, std::size_t first_own,
                                                      FunctionRef<double(std::size_t)> width_of, double line);

} // namespace polyvem::report

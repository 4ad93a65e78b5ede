#pragma once

#include "framework/config/node.hpp"

#include <string>

// What people read of a finished job. Everything here is made from `results`, the whole of a results.json.

namespace polyvem {

/// Errors and rates, other figures, and time by stage, on standard output.
void print_tables(const Node& results);

/// report.html, the tables as CSV and LaTeX, and the plots as SVG. Pictures are looked for in the same folder.
void write_presentation(const Node& results, const std::string& directory);

} // namespace polyvem

#pragma once

#include "framework/report/section.hpp"

#include <string>
#include <vector>

// What several sections share.

namespace polyvem::report {

bool is_adaptive(const Study& study);

/// Whether its error is mere rounding, as in a patch test. Such errors have no rate.
bool is_exact_but_for_rounding(const Run& run);

/// The same for one figure, such as "errors.max", which can be mere rounding while the others are not.
bool is_mere_rounding(const Run& run, const std::string& key);

/// Of a vector x, y and z; of a symmetric tensor xx, yy, zz, yz, xz and xy; of any other list, numbers from 1.
std::string component_name(std::size_t index, std::size_t count);

/// A list as a map by the names of its components, so that each gets a column. Anything else stays as it is.
Node by_component(const Node& value);

/// A row for each item, with each component of the `spread` fields in a column of its own. A paper does not get the
/// fields that are only bookkeeping.
Table table_of_components(const Study& study, std::string title, FunctionRef<Node(const Run&)> items_of,
                          const std::vector<std::string>& spread);

/// Prints that table. If it is long, only the finest run of each curve is printed, unless the user wants all.
void print_components(const Study& study, Section& section, const std::string& title,
                      FunctionRef<Node(const Run&)> items_of, const std::vector<std::string>& spread);

/// For a table of secondary interest: a long one opens on a click.
void add_folded_if_long(Page& page, const Table& table);

/// Takes a column off the terminal, the page and the paper. CSV keeps it, since scripts count on their columns.
void hide_column(Table& table, const std::string& name);
void hide_columns_of_zeros(Table& table);

/// Shortens the headings that begin with one of these words.
void drop_from_headings(Table& table, const std::vector<std::string>& words);

/// Those that have a list under this key, each as a curve of its own: all of a few, and of many the finest.
std::vector<Curve> runs_to_draw(const Study& study, const std::string& key);

/// The first, the last, and evenly many between.
std::vector<const Run*> spread_over(const std::vector<const Run*>& runs, std::size_t most);

} // namespace polyvem::report

#pragma once

#include "stages/components/topology.hpp"

#include <string>
#include <vector>

namespace polyvem {

/// Writes fields that have the same rows. Cells and vertices come in the user's order, with the user's number and then
/// polyvem's own index, by which other fields refer to them. A ragged field has a line for each value.
void write_csv_table(const std::vector<Field>& fields, const Topology& topology, const std::string& path);

} // namespace polyvem

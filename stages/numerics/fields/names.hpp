#pragma once

#include "stages/components/mesh.hpp"

#include <string>
#include <string_view>
#include <vector>

namespace polyvem::fields {

/// Whether it is one word of a formula.
bool is_name(std::string_view text);
/// Whether formulas know this name without being told: x, y, z, pi, a function or a keyword, in any letter case.
bool is_built_in_name(std::string_view name);
bool is_among_in_any_case(std::string_view name, const std::vector<std::string>& names);

/// A note for each array whose name means a coordinate or pi in a formula, since no error would show that.
void note_hidden_arrays(const Mesh& mesh);

} // namespace polyvem::fields

#pragma once

#include "stages/mesh/formats/input_file.hpp"

#include <string_view>
#include <vector>

namespace polyvem::formats {

/// The stretches of a MAT file that make one with only node3 and elem3; the whole file if it is of version 7.3.
///
/// Refuses it if these arrays promise more than they hold or nest too deeply. matio believes what it is told: it would
/// allocate gigabytes, or fill what is missing with zeros.
std::vector<std::string_view> mesh_parts_of_mat(const InputFile& file);

} // namespace polyvem::formats

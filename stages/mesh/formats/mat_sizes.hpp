#pragma once

#include "stages/mesh/formats/input_file.hpp"

namespace polyvem::formats {

/// Refuses a MAT file of level 5 whose arrays promise more than it holds or nest too deeply. matio believes what it is
/// told: it would allocate gigabytes, or fill what is missing with zeros.
void check_mat_sizes(const InputFile& file);

} // namespace polyvem::formats

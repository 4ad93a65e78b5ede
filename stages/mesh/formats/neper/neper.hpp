#pragma once

#include "stages/components/mesh.hpp"
#include "stages/mesh/formats/file_start.hpp"

namespace polyvem::formats {

bool is_neper(const FileStart& start);
Mesh read_neper(const InputFile& file);

} // namespace polyvem::formats

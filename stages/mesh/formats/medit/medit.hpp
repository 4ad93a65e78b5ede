#pragma once

#include "stages/components/mesh.hpp"
#include "stages/mesh/formats/file_start.hpp"
#include "stages/mesh/formats/formats.hpp"

namespace polyvem::formats {

bool is_medit(const FileStart& start);
/// With the .sol or .solb file of the same name, if there is one.
Mesh read_medit(const InputFile& file, const ReadOptions& options);

} // namespace polyvem::formats

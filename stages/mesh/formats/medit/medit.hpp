#pragma once

#include "stages/components/mesh.hpp"
#include "stages/mesh/formats/file_set.hpp"
#include "stages/mesh/formats/file_start.hpp"

namespace polyvem::formats {

bool is_medit(const FileStart& start);
/// With the .sol or .solb file of the same name, if there is one.
Mesh read_medit(const InputFile& file);
Mesh read_medit_files(FileSet& files);

} // namespace polyvem::formats

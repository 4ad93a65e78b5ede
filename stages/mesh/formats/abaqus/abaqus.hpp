#pragma once

#include "stages/components/mesh.hpp"
#include "stages/mesh/formats/file_set.hpp"
#include "stages/mesh/formats/file_start.hpp"

namespace polyvem::formats {

bool is_abaqus(const FileStart& start);
Mesh read_abaqus(const InputFile& file);
Mesh read_abaqus_files(FileSet& files);

} // namespace polyvem::formats

#pragma once

#include "stages/components/mesh.hpp"
#include "stages/mesh/formats/file_start.hpp"
#include "stages/mesh/formats/formats.hpp"

namespace polyvem::formats {

bool is_abaqus(const FileStart& start);
Mesh read_abaqus(const InputFile& file, const ReadOptions& options);

} // namespace polyvem::formats

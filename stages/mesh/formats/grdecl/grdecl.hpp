#pragma once

#include "stages/components/mesh.hpp"
#include "stages/mesh/formats/file_start.hpp"
#include "stages/mesh/formats/formats.hpp"

namespace polyvem::formats {

bool is_grdecl(const FileStart& start);
/// A grid file of Eclipse, or a whole deck.
Mesh read_grdecl(const InputFile& file, const ReadOptions& options);

} // namespace polyvem::formats

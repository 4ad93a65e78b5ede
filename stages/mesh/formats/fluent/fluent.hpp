#pragma once

#include "stages/components/mesh.hpp"
#include "stages/mesh/formats/file_start.hpp"

namespace polyvem::formats {

bool is_fluent(const FileStart& start);
/// A mesh or a case file.
Mesh read_fluent(const InputFile& file);

} // namespace polyvem::formats

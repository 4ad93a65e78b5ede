#pragma once

#include "stages/mesh/formats/file_start.hpp"

namespace polyvem::formats {

/// If the file is in a known format that is not read, throws an InputError with a command that converts it.
void refuse_other_format(const FileStart& start);

} // namespace polyvem::formats

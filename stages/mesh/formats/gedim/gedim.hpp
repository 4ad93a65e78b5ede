#pragma once

#include "stages/components/mesh.hpp"
#include "stages/mesh/formats/file_start.hpp"
#include "stages/mesh/formats/formats.hpp"

#include <filesystem>

namespace polyvem::formats {

bool is_gedim_folder(const std::filesystem::path& folder);
Mesh read_gedim_folder(const std::filesystem::path& folder, const ReadOptions& options);
/// Any of the files of cells stands for its folder.
bool is_gedim_file(const FileStart& start);
Mesh read_gedim_beside(const InputFile& file, const ReadOptions& options);

} // namespace polyvem::formats

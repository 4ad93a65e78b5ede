#pragma once

#include "stages/components/mesh.hpp"
#include "stages/mesh/formats/file_set.hpp"
#include "stages/mesh/formats/file_start.hpp"

#include <filesystem>

namespace polyvem::formats {

bool is_gedim_folder(const std::filesystem::path& folder);
Mesh read_gedim_folder(const std::filesystem::path& folder);
/// Any of the files of cells stands for its folder.
bool is_gedim_file(const FileStart& start);
Mesh read_gedim_beside(const InputFile& file);
/// The main file is Cell3Ds.csv.
Mesh read_gedim_files(FileSet& files);

} // namespace polyvem::formats

#include "tests/support/folders.hpp"

#include <cstdio>
#include <cstdlib>
#include <fstream>

namespace polyvem::test {
namespace {
bool shared_missed = false;
} // namespace

std::filesystem::path source_folder() {
    const char* given = std::getenv("POLYVEM_SOURCE");
    return given != nullptr ? given : std::filesystem::current_path();
}

std::optional<std::filesystem::path> shared_folder() {
    const char* given = std::getenv("POLYVEM_SHARED");
    const std::filesystem::path folder = given != nullptr ? given : source_folder().parent_path() / "shared";
    if (std::filesystem::is_directory(folder / "meshes")) {
        return folder;
    }
    std::printf("SKIPPED: no reference data in %s (set POLYVEM_SHARED)\n", folder.c_str());
    shared_missed = true;
    return std::nullopt;
}

bool shared_folder_was_missed() {
    return shared_missed;
}

ScratchFolder::ScratchFolder() {
    std::string pattern = std::filesystem::temp_directory_path() / "polyvem-test-XXXXXX";
    if (mkdtemp(pattern.data()) == nullptr) {
        throw std::runtime_error("cannot make " + pattern);
    }
    path_ = pattern;
}

ScratchFolder::~ScratchFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
}

std::filesystem::path ScratchFolder::write(std::string_view name, std::string_view content) const {
    std::filesystem::path file = path_ / name;
    std::filesystem::create_directories(file.parent_path());
    std::ofstream(file, std::ios::binary) << content;
    return file;
}

} // namespace polyvem::test

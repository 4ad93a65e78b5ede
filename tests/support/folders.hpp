#pragma once

#include <filesystem>
#include <optional>
#include <string_view>

namespace polyvem::test {

/// The root of the checkout: POLYVEM_SOURCE, or the working directory.
std::filesystem::path source_folder();

/// Reference values and other people's meshes: POLYVEM_SHARED, or `shared` beside the checkout. Where it is absent the
/// test returns early, and its file counts as skipped; so such tests go in files of their own.
std::optional<std::filesystem::path> shared_folder();
bool shared_folder_was_missed();

/// An empty folder that is removed with this object.
class ScratchFolder {
public:
    ScratchFolder();
    ScratchFolder(const ScratchFolder&) = delete;
    ScratchFolder& operator=(const ScratchFolder&) = delete;
    ~ScratchFolder();

    const std::filesystem::path& path() const { return path_; }
    std::filesystem::path write(std::string_view name, std::string_view content) const;

private:
    std::filesystem::path path_;
};

} // namespace polyvem::test

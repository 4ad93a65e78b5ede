#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace polyvem::formats {

/// The content of a file: unpacked if it was gzipped, in UTF-8 if it was in UTF-16, and without a byte-order mark.
struct InputFile {
    std::string name;
    std::string_view bytes;
    std::size_t stored_size = 0; ///< As it lay on the disk.
    std::shared_ptr<const void> storage;

    /// The result may refer to `stored`.
    static InputFile from_bytes(std::string name, std::string_view stored);
    static InputFile load(const std::string& path);
    /// PATH, or else PATH.gz, if there is one.
    static std::optional<InputFile> find(const std::string& path);
};

} // namespace polyvem::formats

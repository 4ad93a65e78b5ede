#pragma once

#include "stages/mesh/formats/input_file.hpp"

#include <filesystem>
#include <string>
#include <string_view>

namespace polyvem::formats {

/// Without a final .gz.
std::filesystem::path plain_name(const std::filesystem::path& path);

/// What a format is recognised by. The three texts are in lower case.
struct FileStart {
    explicit FileStart(const InputFile& input);

    bool mentions(std::string_view text) const { return head.find(text) != std::string::npos; }

    const InputFile& file;
    std::string head;       ///< The first 64 kB, without blanks at either end.
    std::string first_word; ///< After any comments.
    std::string extension;  ///< With its dot, and before any .gz.
};

} // namespace polyvem::formats

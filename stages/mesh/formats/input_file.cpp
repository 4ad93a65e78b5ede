#include "stages/mesh/formats/input_file.hpp"

#include "framework/config/encoding.hpp"
#include "framework/support/activity.hpp"
#include "framework/support/error.hpp"
#include "framework/world/array.hpp"
#include "stages/mesh/formats/compression.hpp"

#include <cerrno>
#include <cstdio>
#include <filesystem>

namespace polyvem::formats {
namespace {

void replace_content(InputFile& file, std::string content) {
    const auto owner = std::make_shared<const std::string>(std::move(content));
    file.bytes = *owner;
    file.storage = owner;
}

/// UTF-16 or UTF-32: it has a byte-order mark, or else every second byte is zero at its start.
bool is_wide_text(std::string_view bytes) {
    if (bytes.starts_with("\xff\xfe") || bytes.starts_with("\xfe\xff")) {
        return true;
    }
    const auto zero_at = [&](std::size_t index) { return bytes[index] == '\0'; };
    return bytes.size() >= 4 && zero_at(0) != zero_at(1) && zero_at(0) == zero_at(2) && zero_at(1) == zero_at(3);
}

} // namespace

InputFile InputFile::from_bytes(std::string name, std::string_view stored) {
    InputFile file{std::move(name), stored, stored.size()};
    if (file.bytes.starts_with("\x1f\x8b")) {
        replace_content(file, unpack_stream(file.bytes, file.name));
    }
    if (is_wide_text(file.bytes)) {
        replace_content(file, decode_text(file.bytes, file.name));
    }
    if (file.bytes.starts_with("\xef\xbb\xbf")) {
        file.bytes.remove_prefix(3);
    }
    return file;
}

InputFile InputFile::load(const std::string& path) {
    std::error_code problem;
    const std::uintmax_t size = std::filesystem::file_size(path, problem);
    if (problem) {
        throw InputError({path}, "cannot read the file: " + problem.message());
    }
    announce_reading(path);
    const auto stored = std::make_shared<Array<char>>(size);
    const std::unique_ptr<std::FILE, int (*)(std::FILE*)> stream(std::fopen(path.c_str(), "rb"), std::fclose);
    if (!stream || std::fread(stored->data(), 1, size, stream.get()) != size) {
        throw InputError({path}, "cannot read the file: " + std::generic_category().message(errno));
    }
    InputFile file = from_bytes(path, {stored->data(), size});
    if (!file.storage) {
        file.storage = stored;
    }
    return file;
}

std::optional<InputFile> InputFile::find(const std::string& path) {
    for (const std::string& candidate : {path, path + ".gz"}) {
        if (std::error_code ignored; std::filesystem::exists(candidate, ignored)) {
            return load(candidate);
        }
    }
    return std::nullopt;
}

} // namespace polyvem::formats

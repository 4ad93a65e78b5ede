#include "stages/mesh/formats/input_file.hpp"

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

} // namespace

InputFile InputFile::from_bytes(std::string name, std::string_view stored) {
    InputFile file{std::move(name), stored, stored.size()};
    if (file.bytes.starts_with("\x1f\x8b")) {
        replace_content(file, unpack_stream(file.bytes, file.name));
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

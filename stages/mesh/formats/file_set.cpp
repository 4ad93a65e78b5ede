#include "stages/mesh/formats/file_set.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <optional>

namespace polyvem::formats {
namespace {

std::string path_beside(const InputFile& file, const std::string& name) {
    return std::filesystem::path(file.name).parent_path() / name;
}

} // namespace

FileSet::FileSet(const InputFile& main, const ReadOptions& options)
    : main_(main),
      options_(options),
      allowance_(options.expanded_allowance + limits::expanded_per_byte * main.stored_size) {}

const InputFile* FileSet::load(const std::string& path) {
    std::error_code problem;
    const std::string one_spelling = std::filesystem::weakly_canonical(path, problem);
    const std::string& key = problem ? path : one_spelling;
    if (const auto known = files_.find(key); known != files_.end()) {
        return &known->second;
    }
    std::optional<InputFile> file = options_.find_file(path);
    if (!file) {
        return nullptr;
    }
    allowance_ += limits::expanded_per_byte * file->stored_size;
    return &files_.emplace(key, std::move(*file)).first->second;
}

const InputFile* FileSet::beside(const std::string& name) {
    return load(path_beside(main_, name));
}

const InputFile& FileSet::include(std::string name, const TextPiece& place, std::size_t depth) {
    if (name.empty()) {
        place.fail("the name of the file to include is missing");
    }
    if (depth > limits::nesting) {
        place.fail(fmt::format("files are included more than {} deep, which is the limit; does {} include itself?",
                               limits::nesting, excerpt(name)));
    }
    if (++includes_ > limits::includes) {
        place.fail(fmt::format("more than {} files are included, which is the limit", limits::includes));
    }
    std::ranges::replace(name, '\\', '/');
    const std::size_t known = files_.size();
    const InputFile* file = beside(name);
    file = file != nullptr ? file : load(path_beside(*place.file, name));
    if (file == nullptr) {
        place.fail(fmt::format("cannot include {}: there is no such file", path_beside(main_, name)));
    }
    if (files_.size() == known) {
        expand(file->bytes.size(), place);
    }
    return *file;
}

void FileSet::expand(std::size_t numbers, const TextPiece& place) {
    if (numbers > allowance_ - expanded_) {
        place.fail(fmt::format("repeats, ranges and copies stand for more than {} numbers, which is the limit for a "
                               "file of this size",
                               allowance_));
    }
    expanded_ += numbers;
}

} // namespace polyvem::formats

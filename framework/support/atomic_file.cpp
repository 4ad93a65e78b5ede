#include "framework/support/atomic_file.hpp"

#include "framework/support/activity.hpp"
#include "framework/support/error.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <utility>

namespace polyvem {

AtomicFile::AtomicFile(std::string path)
    : path_(std::move(path)), temporary_(fmt::format("{}.{}.partial", path_, getpid())) {
    std::error_code problem;
    if (const std::filesystem::path folder = std::filesystem::path(path_).parent_path(); !folder.empty()) {
        std::filesystem::create_directories(folder, problem);
    }
    if (problem) {
        throw RunError(fmt::format("cannot write {}: {}", path_, problem.message()));
    }
    announce_writing(path_);
    stream_ = std::fopen(temporary_.c_str(), "wb");
    if (stream_ == nullptr) {
        fail();
    }
}

AtomicFile::~AtomicFile() {
    if (stream_ != nullptr) {
        std::fclose(stream_);
    }
    std::remove(temporary_.c_str());
}

void AtomicFile::write_bytes(std::span<const std::byte> bytes) {
    if (!bytes.empty() && std::fwrite(bytes.data(), 1, bytes.size(), stream_) != bytes.size()) {
        fail();
    }
}

void AtomicFile::commit() {
    if (std::fclose(std::exchange(stream_, nullptr)) != 0 || std::rename(temporary_.c_str(), path_.c_str()) != 0) {
        fail();
    }
}

void AtomicFile::fail() const {
    throw RunError(fmt::format("cannot write {}: {}", path_, std::generic_category().message(errno)));
}

void write_file(const std::string& path, std::string_view content) {
    AtomicFile file(path);
    file.write(content);
    file.commit();
}

} // namespace polyvem

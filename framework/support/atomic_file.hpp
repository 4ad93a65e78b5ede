#pragma once

#include <cstddef>
#include <cstdio>
#include <span>
#include <string>
#include <string_view>

namespace polyvem {

/// A file that appears whole or not at all: it is written beside its place and renamed by `commit`. Missing folders are
/// made. Every failure is a RunError that names the file and the cause.
class AtomicFile {
public:
    explicit AtomicFile(std::string path);
    AtomicFile(const AtomicFile&) = delete;
    AtomicFile& operator=(const AtomicFile&) = delete;
    ~AtomicFile();

    void write(std::string_view text) { write_bytes(std::as_bytes(std::span(text))); }
    void write_bytes(std::span<const std::byte> bytes);
    void commit();

private:
    [[noreturn]] void fail() const;

    std::string path_;
    std::string temporary_;
    std::FILE* stream_ = nullptr;
};

void write_file(const std::string& path, std::string_view content);

} // namespace polyvem

#pragma once

#include "stages/mesh/formats/file_set.hpp"
#include "tests/fuzz/fuzz_reader.hpp"

namespace polyvem::fuzz {

/// The first part of the input is the main file. Each further part stands for the files whose names have its ending,
/// so nothing is read from the disk.
template <class Read>
int with_file_set(const std::uint8_t* data, std::size_t size, const std::vector<std::string>& endings,
                  const Read& read) {
    constexpr std::size_t small_allowance = 100'000; // Which keeps each input quick.
    return with_files(data, size, 1 + endings.size(), [&](const std::vector<formats::InputFile>& parts) {
        const auto find = [&](const std::string& path) -> std::optional<formats::InputFile> {
            for (std::size_t i = 0; i < endings.size(); ++i) {
                if (path.ends_with(endings[i]) && !parts[i + 1].bytes.empty()) {
                    formats::InputFile file = parts[i + 1];
                    file.name = path;
                    return file;
                }
            }
            return std::nullopt;
        };
        formats::FileSet files(parts[0], find, small_allowance);
        check_mesh(read(files));
    });
}

} // namespace polyvem::fuzz

#include "tests/fuzz/fuzz_reader.hpp"

// A file that lists pieces or blocks, and those that it may call "1", "2" and "3".
// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace polyvem;
    return fuzz::with_files(data, size, 4, [](const std::vector<formats::InputFile>& files) {
        formats::ReadOptions options = fuzz::small_and_alone();
        options.find_file = [&](const std::string& name) -> std::optional<formats::InputFile> {
            if (name != "1" && name != "2" && name != "3") {
                return std::nullopt;
            }
            formats::InputFile file = files[name[0] - '0'];
            file.name = name;
            return file;
        };
        fuzz::check_mesh(formats::read_vtu(files[0], options));
    });
}

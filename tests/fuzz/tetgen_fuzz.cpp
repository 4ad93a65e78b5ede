#include "tests/fuzz/fuzz_reader.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace polyvem;
    return fuzz::with_files(data, size, 3, [](const std::vector<formats::InputFile>& files) {
        const auto faces = files[2].bytes.empty() ? std::nullopt : std::optional(files[2]);
        fuzz::check_mesh(formats::read_tetgen(files[0], files[1], faces));
    });
}

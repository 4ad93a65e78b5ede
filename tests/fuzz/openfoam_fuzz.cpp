#include "tests/fuzz/fuzz_reader.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace polyvem;
    return fuzz::with_files(data, size, 6, [](const std::vector<formats::InputFile>& files) {
        const auto zones = files[5].bytes.empty() ? std::nullopt : std::optional(files[5]);
        fuzz::check_mesh(formats::read_openfoam({"input", files[0], files[1], files[2], files[3], files[4], zones}));
    });
}

#include "tests/fuzz/fuzz_reader.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace polyvem;
    return fuzz::with_files(data, size, 9, [](const std::vector<formats::InputFile>& files) {
        const auto given = [&](std::size_t i) {
            return files[i].bytes.empty() ? std::nullopt : std::optional(files[i]);
        };
        formats::FoamFiles foam{"input",  files[0], files[1], files[2], files[3],
                                files[4], given(5), given(6), given(7)};
        foam.fields.emplace_back("T", [&] { return files[8]; });
        fuzz::check_mesh(formats::read_openfoam(foam));
    });
}

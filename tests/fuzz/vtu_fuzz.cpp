#include "tests/fuzz/fuzz_reader.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace polyvem;
    return fuzz::with_files(data, size, 1, [](const std::vector<formats::InputFile>& files) {
        fuzz::check_mesh(formats::read_vtk_xml(files[0], fuzz::small_and_alone()));
    });
}

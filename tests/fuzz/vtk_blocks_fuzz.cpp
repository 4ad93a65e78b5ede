#include "tests/fuzz/fuzz_reader.hpp"

// A file that lists pieces or blocks, and those that it may call "1", "2" and "3".
// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace polyvem;
    return fuzz::with_named_files(data, size, {"input", "1", "2", "3"}, formats::read_vtk_xml);
}

#include "stages/mesh/formats/medit/medit.hpp"
#include "tests/fuzz/fuzz_reader.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace polyvem;
    return fuzz::with_named_files(data, size, {"input", ".sol"}, formats::read_medit);
}

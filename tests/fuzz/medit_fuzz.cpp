#include "stages/mesh/formats/medit/medit.hpp"
#include "tests/fuzz/fuzz_file_set.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace polyvem;
    return fuzz::with_file_set(data, size, {".sol"}, formats::read_medit_files);
}

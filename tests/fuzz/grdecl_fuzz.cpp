#include "stages/mesh/formats/grdecl/grdecl.hpp"
#include "tests/fuzz/fuzz_reader.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace polyvem;
    return fuzz::with_named_files(data, size, {"input", ""}, formats::read_grdecl);
}

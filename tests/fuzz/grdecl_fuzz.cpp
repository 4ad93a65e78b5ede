#include "stages/mesh/formats/grdecl/grdecl.hpp"
#include "tests/fuzz/fuzz_file_set.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace polyvem;
    return fuzz::with_file_set(data, size, {""},
                               [](formats::FileSet& files) { return formats::read_grdecl_files(files, {}); });
}

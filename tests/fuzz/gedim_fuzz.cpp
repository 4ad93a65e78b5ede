#include "stages/mesh/formats/gedim/gedim.hpp"
#include "tests/fuzz/fuzz_reader.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace polyvem;
    return fuzz::with_named_files(data, size, {"3Ds.csv", "0Ds.csv", "1Ds.csv", "2Ds.csv", "Properties.csv", ""},
                                  formats::read_gedim_beside);
}

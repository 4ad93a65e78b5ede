#include "stages/mesh/formats/mat_sizes.hpp"
#include "tests/fuzz/fuzz_reader.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace polyvem;
    return fuzz::with_files(data, size, 1,
                            [](const std::vector<formats::InputFile>& files) { formats::mesh_parts_of_mat(files[0]); });
}

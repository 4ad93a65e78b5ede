#include "framework/support/error.hpp"
#include "stages/domain/fields/data_file.hpp"

#include <cstdint>

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace polyvem;
    const std::vector<std::vector<Node>> choices = {{}, {"k"}, {"2"}, {"k", "id"}};
    for (const std::vector<Node>& columns : choices) {
        const fields::Declaration declaration{.file = "input", .columns = columns, .decimal_mark = "\0.,"[size % 3]};
        try {
            const fields::Table table =
                fields::read_data_file({reinterpret_cast<const char*>(data), size}, declaration);
            POLYVEM_ASSERT(!table.values.empty() && (table.width == 0 || table.values.size() % table.width == 0));
        } catch (const InputError&) {
        }
    }
    return 0;
}

#include "stages/mesh/formats/file_start.hpp"

#include "framework/support/text.hpp"
#include "stages/mesh/formats/tokenizer.hpp"

namespace polyvem::formats {

std::filesystem::path plain_name(const std::filesystem::path& path) {
    return to_lower(path.extension().string()) == ".gz" ? path.parent_path() / path.stem() : path;
}

FileStart::FileStart(const InputFile& input)
    : file(input),
      head(to_lower(trim(input.bytes.substr(0, std::size_t{1} << 16)))),
      first_word(to_lower(Tokenizer(input).word("{").substr(0, 32))),
      extension(to_lower(plain_name(input.name).extension().string())) {}

} // namespace polyvem::formats

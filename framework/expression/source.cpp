#include "framework/expression/source.hpp"

#include <algorithm>
#include <bit>
#include <vector>

namespace polyvem::expression {

std::size_t character_size(std::string_view text) {
    const auto leading_ones = [](char byte) { return std::countl_one(static_cast<unsigned char>(byte)); };
    const std::size_t size = leading_ones(text.front());
    if (size == 0) {
        return 1;
    }
    const auto continues = [&](char byte) { return leading_ones(byte) == 1; };
    const bool whole =
        size >= 2 && size <= 4 && size <= text.size() && std::all_of(text.begin() + 1, text.begin() + size, continues);
    return whole ? size : 0;
}

void Source::fail(std::size_t position, const std::string& cause) const {
    std::vector<std::string_view> characters;
    std::size_t column = 0;
    for (std::size_t byte = 0; byte < text.size();) {
        const std::size_t size = character_size(text.substr(byte));
        const bool is_control = static_cast<unsigned char>(text[byte]) < ' ' || text[byte] == '\x7f';
        characters.push_back(size == 0 ? "?" : (is_control ? " " : text.substr(byte, size)));
        column += byte < position ? 1 : 0;
        byte += std::max<std::size_t>(size, 1);
    }

    // Of a long formula, the part round the place.
    constexpr std::size_t reach = 50;
    const std::size_t first = column > reach ? column - reach : 0;
    const std::size_t last = std::min(first + 2 * reach, characters.size());
    std::string shown = first > 0 ? "    ..." : "    ";
    const std::string caret = std::string(shown.size() + column - first, ' ') + '^';
    for (std::size_t i = first; i < last; ++i) {
        shown += characters[i];
    }
    shown += last < characters.size() ? "..." : "";
    throw InputError(origin.where, (origin.key.empty() ? "" : origin.key + ": ") + cause + '\n' + shown + '\n' + caret);
}

} // namespace polyvem::expression

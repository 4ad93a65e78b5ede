#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace polyvem {

/// A text file as UTF-8 with plain line feeds. It takes UTF-8, UTF-16 and UTF-32, with or without a byte-order mark,
/// and reads anything else as Windows-1252. An InputError if it is not text.
std::string decode_text(std::string_view bytes, const std::string& file);

/// The bytes in the UTF-8 character that `text` starts with; 0 if it starts with none.
std::size_t utf8_character_size(std::string_view text);

std::size_t count_characters(std::string_view utf8);

} // namespace polyvem

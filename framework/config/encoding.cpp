#include "framework/config/encoding.hpp"

#include "framework/support/error.hpp"

#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <cstdint>

namespace polyvem {
namespace {

bool continues_character(char byte) {
    return (static_cast<unsigned char>(byte) & 0xC0) == 0x80;
}

bool is_utf8(std::string_view text) {
    while (const std::size_t size = utf8_character_size(text)) {
        text.remove_prefix(size);
    }
    return text.empty();
}

/// Without a byte-order mark, the zero bytes of the first character give a wide encoding away.
std::string detect_encoding(std::string_view bytes) {
    using namespace std::string_view_literals;
    const auto zero_at = [&](std::size_t index) { return index < bytes.size() && bytes[index] == '\0'; };
    if (zero_at(0) && zero_at(1)) {
        return "UTF-32BE";
    }
    if (zero_at(2) && zero_at(3)) {
        return "UTF-32LE";
    }
    if (bytes.starts_with("\xFE\xFF"sv) || zero_at(0)) {
        return "UTF-16BE";
    }
    if (bytes.starts_with("\xFF\xFE"sv) || zero_at(1)) {
        return "UTF-16LE";
    }
    return is_utf8(bytes) ? "UTF-8" : "WINDOWS-1252";
}

std::string convert_to_utf8(std::string bytes, const std::string& encoding, const std::string& file) {
    std::string text(3 * bytes.size(), '\0');
    char* from = bytes.data();
    char* to = text.data();
    std::size_t unread = bytes.size();
    std::size_t room = text.size();
    iconv_t converter = iconv_open("UTF-8", encoding.c_str());
    if (reinterpret_cast<std::intptr_t>(converter) != -1) {
        iconv(converter, &from, &unread, &to, &room);
        iconv_close(converter);
    }
    text.resize(text.size() - room);
    if (unread > 0) {
        throw InputError({file, 1 + std::count(text.begin(), text.end(), '\n')},
                         fmt::format("this is not text in UTF-8 or {}; save the file as UTF-8", encoding));
    }
    return text;
}

std::string with_plain_line_ends(std::string_view text, const std::string& file) {
    std::string plain;
    for (std::size_t i = 0; i < text.size(); ++i) {
        const char byte = text[i];
        if (byte == '\r') {
            i = std::min(text.find_first_not_of('\r', i), text.size()) - 1;
            plain += text.substr(i + 1).starts_with('\n') ? "" : "\n";
        } else if (static_cast<unsigned char>(byte) >= ' ' || byte == '\n' || byte == '\t') {
            plain += byte;
        } else {
            throw InputError({file, 1 + std::count(plain.begin(), plain.end(), '\n')},
                             fmt::format("control character {:#04x}; this should be plain text", int{byte}));
        }
    }
    return plain;
}

} // namespace

std::string decode_text(std::string_view bytes, const std::string& file) {
    constexpr std::string_view byte_order_mark = "\uFEFF";
    constexpr char dos_end_of_file = '\x1A';
    const std::string encoding = detect_encoding(bytes);
    const std::string converted =
        encoding == "UTF-8" ? std::string(bytes) : convert_to_utf8(std::string(bytes), encoding, file);
    std::string_view text = converted;
    while (text.starts_with(byte_order_mark)) {
        text.remove_prefix(byte_order_mark.size());
    }
    if (text.ends_with(dos_end_of_file)) {
        text.remove_suffix(1);
    }
    return with_plain_line_ends(text, file);
}

std::size_t utf8_character_size(std::string_view text) {
    if (text.empty()) {
        return 0;
    }
    const auto lead = static_cast<unsigned char>(text[0]);
    if (lead < 0x80) {
        return 1;
    }
    const std::size_t size = lead < 0xE0 ? 2 : (lead < 0xF0 ? 3 : 4);
    if (lead < 0xC2 || lead > 0xF4 || text.size() < size ||
        !std::all_of(text.begin() + 1, text.begin() + size, continues_character)) {
        return 0;
    }
    const auto second = static_cast<unsigned char>(text[1]);
    const bool overlong = (lead == 0xE0 && second < 0xA0) || (lead == 0xF0 && second < 0x90);
    const bool no_character = (lead == 0xED && second >= 0xA0) || (lead == 0xF4 && second >= 0x90);
    return overlong || no_character ? 0 : size;
}

std::size_t count_characters(std::string_view utf8) {
    return utf8.size() - std::count_if(utf8.begin(), utf8.end(), continues_character);
}

} // namespace polyvem

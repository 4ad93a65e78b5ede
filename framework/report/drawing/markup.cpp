#include "framework/report/drawing/markup.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdint>

namespace polyvem::report {
namespace {

bool is_control_byte(char byte) {
    return static_cast<unsigned char>(byte) < ' ' || byte == '\x7f';
}

bool begins_character(char byte) {
    return (static_cast<unsigned char>(byte) & 0xc0) != 0x80;
}

std::string three_digits(double value, std::string_view unit) {
    return fmt::format("{:.{}f} {}", value, value < 9.995 ? 2 : (value < 99.95 ? 1 : 0), unit);
}

} // namespace

std::string on_one_line(std::string_view text) {
    std::string line(text);
    std::replace_if(line.begin(), line.end(), is_control_byte, ' ');
    return line;
}

std::string xml_escaped(std::string_view text) {
    std::string escaped;
    for (const char byte : text) {
        if (std::string_view("<>&\"'").find(byte) != std::string_view::npos) {
            escaped += fmt::format("&#{};", static_cast<int>(byte));
        } else {
            escaped += is_control_byte(byte) && byte != '\n' ? ' ' : byte; // XML has no way to write these.
        }
    }
    return escaped;
}

std::size_t character_count(std::string_view text) {
    return std::count_if(text.begin(), text.end(), begins_character);
}

std::string shortened(std::string_view text, std::size_t most) {
    const std::size_t count = character_count(text);
    if (count <= most) {
        return std::string(text);
    }
    std::string start;
    std::string end;
    std::size_t seen = 0;
    for (const char byte : text) {
        seen += begins_character(byte) ? 1 : 0;
        if (seen <= (most - 1) / 2) {
            start += byte;
        } else if (seen > count - most / 2) {
            end += byte;
        }
    }
    return start + "…" + end;
}

std::string element(std::string_view tag, std::string_view inner, std::string_view attributes) {
    return fmt::format("<{0}{1}{2}>{3}</{0}>", tag, attributes.empty() ? "" : " ", attributes, inner);
}

std::string base64(std::string_view bytes) {
    constexpr std::string_view digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    std::string text;
    text.reserve(bytes.size() / 3 * 4 + 4);
    for (std::size_t first = 0; first < bytes.size(); first += 3) {
        const std::string_view group = bytes.substr(first, 3);
        std::uint32_t bits = 0;
        for (std::size_t i = 0; i < 3; ++i) {
            bits = bits << 8 | (i < group.size() ? static_cast<unsigned char>(group[i]) : 0);
        }
        for (std::size_t i = 0; i < 4; ++i) {
            text += i <= group.size() ? digits[bits >> (18 - 6 * i) & 63] : '=';
        }
    }
    return text;
}

std::string format_seconds(double seconds) {
    return seconds < 0.9995 ? three_digits(1000 * seconds, "ms") : three_digits(seconds, "s");
}

std::string format_bytes(double bytes) {
    if (bytes < 1000) {
        return fmt::format("{:.0f} B", bytes);
    }
    for (const char* unit : {"kB", "MB", "GB"}) {
        bytes /= 1000;
        if (bytes < 999.5) {
            return three_digits(bytes, unit);
        }
    }
    return three_digits(bytes / 1000, "TB");
}

} // namespace polyvem::report

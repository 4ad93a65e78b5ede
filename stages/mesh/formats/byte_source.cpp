#include "stages/mesh/formats/byte_source.hpp"

#include <array>
#include <cstdint>

namespace polyvem::formats {
namespace {

/// The six bits of each letter; negative for other characters.
constexpr auto base64_digits = [] {
    constexpr std::string_view alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    std::array<std::int16_t, 256> digits{};
    digits.fill(-1);
    for (std::size_t i = 0; i < alphabet.size(); ++i) {
        digits[static_cast<unsigned char>(alphabet[i])] = static_cast<std::int16_t>(i);
    }
    return digits;
}();

} // namespace

std::optional<std::string_view> ByteSource::take(std::size_t size) {
    if (size > rest_.size() + decoded_.size() - taken_) {
        return std::nullopt;
    }
    if (!is_base64_) {
        const std::string_view bytes = rest_.substr(0, size);
        rest_.remove_prefix(size);
        return bytes;
    }
    decoded_.erase(0, taken_);
    std::size_t filled = decoded_.size();
    decoded_.resize(size + 2);
    while (filled < size) {
        const std::size_t added = decode_quartet(&decoded_[filled]);
        if (added == 0) {
            break;
        }
        filled += added;
    }
    decoded_.resize(filled);
    taken_ = std::min(size, filled);
    return filled < size ? std::nullopt : std::optional(std::string_view(decoded_).substr(0, size));
}

/// Writes three bytes and returns how many of them count; 0 at the end of the data or at a foreign character.
std::size_t ByteSource::decode_quartet(char* bytes) {
    std::uint32_t bits = 0;
    std::size_t digits = 0;
    std::size_t read = 0;
    for (; digits < 4 && read < rest_.size(); ++read) {
        const auto character = static_cast<unsigned char>(rest_[read]);
        if (base64_digits[character] >= 0) {
            bits |= static_cast<std::uint32_t>(base64_digits[character]) << (18 - 6 * digits++);
        } else if (character > ' ' && (character != '=' || digits > 0)) {
            break;
        }
    }
    rest_.remove_prefix(read);
    bytes[0] = static_cast<char>(bits >> 16);
    bytes[1] = static_cast<char>(bits >> 8);
    bytes[2] = static_cast<char>(bits);
    return digits * 6 / 8;
}

} // namespace polyvem::formats

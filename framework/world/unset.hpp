#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>

namespace polyvem::detail {

/// Fills the new arrays of a stage that is checked. As a float and as a double it is a NaN that no operation produces
/// but every one hands on, so a sum that was never zeroed shows as well.
inline constexpr std::uint32_t unset_word = 0x7ffda5a5;
inline constexpr std::uint64_t unset_words = std::uint64_t{unset_word} << 32 | unset_word;

inline bool is_unset(double real) {
    constexpr std::uint64_t without_sign = ~std::uint64_t{0} >> 1;
    const std::uint64_t bits = std::bit_cast<std::uint64_t>(real) & without_sign;
    return bits == unset_words || bits == std::bit_cast<std::uint64_t>(double{std::bit_cast<float>(unset_word)});
}

/// For a whole number that was stored in so many bytes. With fewer than 4, chance may have it so.
inline bool is_unset(double whole, std::size_t bytes) {
    if (bytes >= sizeof unset_word) {
        return whole == (bytes == sizeof unset_word ? unset_word : static_cast<double>(unset_words));
    }
    const std::uint32_t mask = (1U << 8 * bytes) - 1;
    const std::uint32_t bits = static_cast<std::uint32_t>(static_cast<std::int32_t>(whole)) & mask;
    bool found = false;
    for (std::size_t byte = 0; byte < sizeof unset_word; byte += bytes) {
        found = found || bits == (unset_word >> 8 * byte & mask);
    }
    return found;
}

} // namespace polyvem::detail

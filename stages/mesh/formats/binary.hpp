#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <limits>
#include <string_view>
#include <vector>

namespace polyvem::formats {

/// How a file stores a number.
struct NumberType {
    enum class Kind { signed_integer, unsigned_integer, real };

    Kind kind;
    std::size_t size; ///< In bytes: 1, 2, 4 or 8.

    bool is_real() const { return kind == Kind::real; }
    /// What a number that was printed as text is in this type.
    double rounded(double value) const { return is_real() && size == 4 ? static_cast<float>(value) : value; }
    /// The relative rounding that storing a coordinate has caused, beyond that of a double.
    double precision() const { return is_real() && size == 4 ? std::numeric_limits<float>::epsilon() / 2 : 0; }
};

template <class Stored>
Stored load_number(const char* bytes, std::endian order) {
    std::array<char, sizeof(Stored)> copy;
    std::memcpy(copy.data(), bytes, copy.size());
    if (order != std::endian::native) {
        std::reverse(copy.begin(), copy.end());
    }
    return std::bit_cast<Stored>(copy);
}

/// The numbers in `bytes` as T, which is `double` or `std::int64_t`. A real that is not a whole number gives the lowest
/// integer, which no check of a count or an index lets pass.
template <class T>
std::vector<T> load_numbers(std::string_view bytes, NumberType type, std::endian order);

} // namespace polyvem::formats

#include "stages/mesh/formats/binary.hpp"

#include <cmath>
#include <type_traits>

namespace polyvem::formats {
namespace {

template <class T, class Stored>
std::vector<T> load_as(std::string_view bytes, std::endian order) {
    std::vector<T> numbers(bytes.size() / sizeof(Stored));
    for (std::size_t i = 0; i < numbers.size(); ++i) {
        const auto stored = load_number<Stored>(bytes.data() + i * sizeof(Stored), order);
        if constexpr (std::is_integral_v<T> && std::is_floating_point_v<Stored>) {
            const bool is_whole = std::fabs(stored) < 1e18 && stored == std::trunc(stored);
            numbers[i] = is_whole ? static_cast<T>(stored) : std::numeric_limits<T>::lowest();
        } else {
            numbers[i] = static_cast<T>(stored); // NOLINT(bugprone-signed-char-misuse): a number, not a letter.
        }
    }
    return numbers;
}

template <class T, class Signed>
std::vector<T> load_integers(std::string_view bytes, NumberType type, std::endian order) {
    return type.kind == NumberType::Kind::signed_integer ? load_as<T, Signed>(bytes, order)
                                                         : load_as<T, std::make_unsigned_t<Signed>>(bytes, order);
}

} // namespace

template <class T>
std::vector<T> load_numbers(std::string_view bytes, NumberType type, std::endian order) {
    if (type.is_real()) {
        return type.size == 4 ? load_as<T, float>(bytes, order) : load_as<T, double>(bytes, order);
    }
    switch (type.size) {
    case 1:
        return load_integers<T, std::int8_t>(bytes, type, order);
    case 2:
        return load_integers<T, std::int16_t>(bytes, type, order);
    case 4:
        return load_integers<T, std::int32_t>(bytes, type, order);
    default:
        return load_integers<T, std::int64_t>(bytes, type, order);
    }
}

template std::vector<double> load_numbers(std::string_view, NumberType, std::endian);
template std::vector<std::int64_t> load_numbers(std::string_view, NumberType, std::endian);

} // namespace polyvem::formats

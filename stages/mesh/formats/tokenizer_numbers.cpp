#include "stages/mesh/formats/tokenizer.hpp"

#include <fast_float/fast_float.h>
#include <fmt/core.h>

#include <charconv>
#include <cmath>

namespace polyvem::formats {
namespace {

constexpr int digits_of_double = 16;

int significant_digits(std::string_view number) {
    int digits = 0;
    for (std::size_t i = 0; i < number.size(); ++i) {
        const char character = number[i];
        if (character >= '0' && character <= '9') {
            digits += digits > 0 || character != '0' ? 1 : 0;
        } else if (character != '.' && i > 0) {
            break;
        }
    }
    return digits;
}

} // namespace

std::int64_t Tokenizer::integer() {
    skip_blanks();
    std::int64_t value = 0;
    const auto [last, problem] = std::from_chars(next_, end_, value);
    if (problem == std::errc() && ends_number(last)) {
        next_ = last;
        return value;
    }
    // Programs that know only reals write 3.0 or 1e+06.
    const char* first = next_;
    const double number = unusual_real();
    if (!(std::fabs(number) < 1e15) || number != std::trunc(number)) {
        next_ = first;
        fail_expecting("a whole number");
    }
    return static_cast<std::int64_t>(number);
}

double Tokenizer::real() {
    skip_blanks();
    double value = 0;
    const auto [last, problem] = fast_float::from_chars(next_, end_, value);
    if (problem == std::errc() && ends_number(last)) {
        next_ = last;
        return value;
    }
    value = unusual_real();
    if (std::isnan(value)) {
        fail_expecting("a number");
    }
    return value;
}

/// With a plus sign or Fortran's exponent. Otherwise NaN, and nothing is consumed.
double Tokenizer::unusual_real() {
    std::array<char, 64> copy{};
    std::size_t size = 0;
    const char* last = next_ + (next_ != end_ && *next_ == '+' ? 1 : 0);
    for (; !ends_number(last) && size < copy.size(); ++last) {
        copy[size++] = *last == 'D' || *last == 'd' ? 'e' : *last;
    }
    double value = 0;
    const auto result = fast_float::from_chars(copy.data(), copy.data() + size, value);
    if (result.ec != std::errc() || result.ptr != copy.data() + size || !ends_number(last) || std::isnan(value)) {
        return std::nan("");
    }
    next_ = last;
    return value;
}

double Tokenizer::coordinate() {
    skip_blanks();
    const char* first = next_;
    const double value = real();
    if (most_digits_ < digits_of_double && next_ - first > most_digits_) {
        most_digits_ = std::max(most_digits_, significant_digits({first, next_}));
    }
    return value;
}

Vec3 Tokenizer::point() {
    Vec3 position{};
    for (int axis = 0; axis < 3; ++axis) {
        position[axis] = coordinate();
        if (!std::isfinite(position[axis])) {
            fail(fmt::format("a coordinate is {}, not a finite number", position[axis]));
        }
    }
    return position;
}

double Tokenizer::precision() const {
    // Programs print six digits or more, so where no coordinate has that many they are all round numbers.
    constexpr int fewest_printed = 6;
    return most_digits_ < fewest_printed || most_digits_ >= digits_of_double ? 0 : 5 * std::pow(10.0, -most_digits_);
}

std::size_t Tokenizer::count(std::string_view things, std::size_t least_bytes_each) {
    return checked_count(integer(), things, least_bytes_each);
}

std::size_t Tokenizer::checked_count(std::int64_t promised, std::string_view things,
                                     std::size_t least_bytes_each) const {
    if (promised < 0) {
        fail(fmt::format("the number of {} is {}", things, promised));
    }
    if (static_cast<std::size_t>(promised) > remaining() / least_bytes_each) {
        fail(fmt::format("the file promises {} {}, but stops short: only {} bytes are left", promised, things,
                         remaining()));
    }
    return static_cast<std::size_t>(promised);
}

std::size_t Tokenizer::index(std::string_view thing, std::size_t count, std::int64_t first) {
    const std::int64_t number = integer();
    if (number < first || static_cast<std::size_t>(number - first) >= count) {
        fail(fmt::format("there is no {} {}: the file has {}, numbered from {}", thing, number, count, first));
    }
    return static_cast<std::size_t>(number - first);
}

std::optional<double> to_real(std::string_view word) {
    word.remove_prefix(word.starts_with('+') ? 1 : 0);
    double value = 0;
    const auto [last, problem] = fast_float::from_chars(word.data(), word.data() + word.size(), value);
    return problem == std::errc() && last == word.data() + word.size() ? std::optional(value) : std::nullopt;
}

} // namespace polyvem::formats

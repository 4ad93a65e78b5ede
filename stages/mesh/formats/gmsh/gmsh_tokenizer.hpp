#pragma once

#include "stages/mesh/formats/tokenizer.hpp"

#include <fmt/core.h>

#include <vector>

namespace polyvem::formats {

/// Reads the `int`, `size_t` and `double` of Gmsh's specification, as text or binary.
class GmshTokenizer : public Tokenizer {
public:
    using Tokenizer::Tokenizer;

    /// The content of $MeshFormat.
    void read_format() {
        const double version = real();
        if (!(version >= 2 && version < 3) && version != 4.1) {
            fail(fmt::format("version {} of Gmsh's format is not read; save with -format msh41 or msh22", version));
        }
        version_ = static_cast<int>(version);
        const bool binary = integer() != 0;
        size_bytes_ = integer();
        if (binary) {
            if (size_bytes_ != 8 && (size_bytes_ != 4 || version_ == 2)) {
                fail(fmt::format("binary numbers of {} bytes are not read", size_bytes_));
            }
            begin_data();
            set_binary(raw_bytes(4).front() == 1 ? std::endian::little : std::endian::big);
        }
    }

    /// 2 or 4; 0 before $MeshFormat.
    int version() const { return version_; }

    /// Binary data begin on a new line.
    void begin_data() { line(); }

    std::int64_t int_value() {
        const std::int64_t value = is_binary() ? raw<std::int32_t>() : integer();
        return std::max(value, -std::numeric_limits<std::int64_t>::max()); // So that it can be negated.
    }

    std::int64_t size_value() {
        if (!is_binary()) {
            return integer();
        }
        return size_bytes_ == 4 ? raw<std::uint32_t>() : raw<std::int64_t>();
    }

    std::size_t size_count(std::string_view things) { return checked_count(size_value(), things, 2); }

    /// A count, and that many of them.
    std::vector<std::int64_t> int_values(std::string_view things) {
        std::vector<std::int64_t> values(size_count(things));
        std::generate(values.begin(), values.end(), [&] { return int_value(); });
        return values;
    }

    double real_value() { return is_binary() ? raw<double>() : real(); }

    Vec3 position() { return is_binary() ? Vec3{raw<double>(), raw<double>(), raw<double>()} : point(); }

    void skip_reals(std::int64_t count) {
        for (; count > 0; --count) {
            real_value();
        }
    }

private:
    int version_ = 0;
    std::int64_t size_bytes_ = 8;
};

} // namespace polyvem::formats

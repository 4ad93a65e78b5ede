// NumPy's format: a magic string, a version, the length of the header, the header as a Python dict, and the numbers.

#include "framework/support/text.hpp"
#include "stages/domain/fields/data_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <charconv>

namespace polyvem::fields {
namespace {

std::uint64_t npy_bits(std::string_view bytes, bool big_endian) {
    std::uint64_t bits = 0;
    for (std::size_t i = 0; i < bytes.size(); ++i) {
        bits = bits << 8 | static_cast<unsigned char>(bytes[big_endian ? i : bytes.size() - 1 - i]);
    }
    return bits;
}

double npy_number(std::uint64_t bits, char kind, std::size_t size) {
    if (kind == 'f') {
        return size == 8 ? std::bit_cast<double>(bits) : std::bit_cast<float>(static_cast<std::uint32_t>(bits));
    }
    const std::size_t unused = 64 - 8 * size;
    return kind == 'i' ? static_cast<double>(static_cast<std::int64_t>(bits << unused) >> unused)
                       : static_cast<double>(bits);
}

class NpyReader {
public:
    NpyReader(std::string_view bytes, const std::string& file) : file_(file) {
        constexpr std::size_t length_at = 8;
        if (bytes.size() < length_at + 4 || bytes[6] < 1 || bytes[6] > 3) {
            fail("this is not a NumPy file of version 1, 2 or 3");
        }
        const std::size_t length_size = bytes[6] == 1 ? 2 : 4;
        const std::size_t length = npy_bits(bytes.substr(length_at, length_size), false);
        bytes.remove_prefix(length_at + length_size);
        if (length > bytes.size()) {
            fail("the file ends within its header");
        }
        header_ = bytes.substr(0, length);
        data_ = bytes.substr(length);
    }

    Table read() const {
        const std::string_view type = number_type();
        const std::size_t size = type[2] - '0';
        const std::vector<std::size_t> lengths = shape();
        double promised = 1;
        for (const std::size_t length : lengths) {
            promised *= static_cast<double>(length);
        }
        if (promised == 0 || promised * static_cast<double>(size) != static_cast<double>(data_.size())) {
            fail(fmt::format("the header promises {} numbers of {} bytes, and {} bytes follow it", promised, size,
                             data_.size()));
        }
        const std::size_t count = data_.size() / size;
        const std::size_t rows = lengths.empty() ? 1 : lengths.front();
        const bool is_tensor = lengths.size() == 3 && lengths[1] == 3 && lengths[2] == 3;
        if (lengths.size() > 2 && !is_tensor) {
            fail(fmt::format("the array has {} axes, whose order in the mesh is not known; save one row for each cell, "
                             "as with ravel()",
                             lengths.size()));
        }

        Table table{std::vector<double>(count), count / rows, rows == 1};
        const bool by_columns = after("fortran_order").starts_with("True");
        for (std::size_t i = 0; i < count; ++i) {
            const std::size_t part = i % table.width;
            const std::size_t column = is_tensor ? part % 3 * 3 + part / 3 : part;
            const std::size_t stored = by_columns ? column * rows + i / table.width : i;
            table.values[i] = npy_number(npy_bits(data_.substr(stored * size, size), type[0] == '>'), type[1], size);
        }
        return table;
    }

private:
    [[noreturn]] void fail(const std::string& cause) const { throw InputError({file_}, cause); }

    /// The header from the value of this key on.
    std::string_view after(std::string_view key) const {
        const std::size_t colon = header_.find(':', header_.find(key));
        if (colon == std::string_view::npos) {
            fail(fmt::format("the header has no '{}'", key));
        }
        return trim(header_.substr(colon + 1));
    }

    /// Such as <f8: the byte order, the kind and the size.
    std::string_view number_type() const {
        constexpr std::string_view known[] = {"f4", "f8", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "b1"};
        const std::string_view quoted = after("descr").substr(0, 5);
        if (quoted.size() < 5 || quoted.front() != quoted.back() ||
            std::string_view("<>|").find(quoted[1]) == std::string_view::npos ||
            std::ranges::count(known, quoted.substr(2, 2)) == 0) {
            fail("the array does not hold plain real numbers; convert it with astype(float)");
        }
        return quoted.substr(1, 3);
    }

    std::vector<std::size_t> shape() const {
        const std::string_view text = after("shape");
        if (!text.starts_with('(') || text.find(')') == std::string_view::npos) {
            fail("the header has no shape");
        }
        std::vector<std::size_t> lengths;
        for (const std::string& item : split(text.substr(1, text.find(')') - 1), ',')) {
            const std::string_view digits = trim(item);
            if (!digits.empty() &&
                std::from_chars(digits.data(), digits.data() + digits.size(), lengths.emplace_back()).ec !=
                    std::errc()) {
                fail("the shape in the header is not a list of lengths");
            }
        }
        return lengths;
    }

    const std::string& file_;
    std::string_view header_;
    std::string_view data_;
};

} // namespace

Table read_npy(std::string_view bytes, const std::string& file) {
    return NpyReader(bytes, file).read();
}

} // namespace polyvem::fields

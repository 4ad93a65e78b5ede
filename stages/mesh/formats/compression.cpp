#include "stages/mesh/formats/compression.hpp"

#include "framework/support/error.hpp"
#include "stages/mesh/formats/limits.hpp"

#include <fmt/core.h>
#include <lz4.h>
#include <lzma.h>
#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <memory>
#include <utility>
#include <vector>

namespace polyvem::formats {
namespace {

const std::uint8_t* as_octets(const char* bytes) {
    return reinterpret_cast<const std::uint8_t*>(bytes);
}

std::uint8_t* as_octets(char* bytes) {
    return reinterpret_cast<std::uint8_t*>(bytes);
}

bool unpack_zlib(std::string_view packed, std::span<char> unpacked) {
    uLongf size = unpacked.size();
    return uncompress(as_octets(unpacked.data()), &size, as_octets(packed.data()), packed.size()) == Z_OK &&
           size == unpacked.size();
}

bool unpack_lz4(std::string_view packed, std::span<char> unpacked) {
    if (!std::in_range<int>(packed.size()) || !std::in_range<int>(unpacked.size())) {
        return false;
    }
    const int size = static_cast<int>(unpacked.size());
    return LZ4_decompress_safe(packed.data(), unpacked.data(), static_cast<int>(packed.size()), size) == size;
}

bool unpack_lzma(std::string_view packed, std::span<char> unpacked) {
    std::uint64_t memory_limit = std::uint64_t{128} << 20; // Twice what the highest preset needs.
    std::size_t read = 0;
    std::size_t written = 0;
    return lzma_stream_buffer_decode(&memory_limit, 0, nullptr, as_octets(packed.data()), &read, packed.size(),
                                     as_octets(unpacked.data()), &written, unpacked.size()) == LZMA_OK &&
           written == unpacked.size();
}

} // namespace

bool unpack_block(Codec codec, std::string_view packed, std::span<char> unpacked) {
    if (codec == Codec::zlib) {
        return unpack_zlib(packed, unpacked);
    }
    return codec == Codec::lz4 ? unpack_lz4(packed, unpacked) : unpack_lzma(packed, unpacked);
}

std::string unpack_stream(std::string_view packed, const std::string& file) {
    constexpr int gzip_or_zlib = MAX_WBITS + 32;
    z_stream stream{};
    if (inflateInit2(&stream, gzip_or_zlib) != Z_OK) {
        throw std::bad_alloc();
    }
    const std::unique_ptr<z_stream, int (*)(z_streamp)> closer(&stream, inflateEnd);

    std::string unpacked;
    unpacked.reserve(std::min(8 * packed.size(), 4 * limits::unpacked_allowance));
    std::vector<char> chunk(std::size_t{1} << 16);
    std::size_t ceiling = limits::unpacked_allowance; // Ordinary data earn no credit for a bomb that follows them.
    for (std::size_t read = 0;;) {
        const std::size_t offered = std::min(packed.size() - read, chunk.size());
        stream.next_in = as_octets(packed.data() + read);
        stream.avail_in = static_cast<uInt>(offered);
        stream.next_out = as_octets(chunk.data());
        stream.avail_out = static_cast<uInt>(chunk.size());
        const int status = inflate(&stream, Z_NO_FLUSH);
        if (status != Z_OK && status != Z_STREAM_END) {
            throw InputError({file}, status == Z_BUF_ERROR ? "the compressed data stop short"
                                                           : "the compressed data are damaged");
        }
        read += offered - stream.avail_in;
        unpacked.append(chunk.data(), chunk.size() - stream.avail_out);
        ceiling = std::min(ceiling + limits::compression_ratio * (offered - stream.avail_in),
                           unpacked.size() + limits::unpacked_allowance);
        if (unpacked.size() > ceiling) {
            throw InputError({file}, unpacks_too_far());
        }
        if (status == Z_STREAM_END) {
            if (!packed.substr(read).starts_with("\x1f\x8b")) { // A gzip file may have several members.
                return unpacked;
            }
            inflateReset(&stream);
        }
    }
}

std::string unpack_start(std::string_view packed, std::size_t size) {
    std::string start(size, '\0');
    uLongf filled = size;
    uncompress(as_octets(start.data()), &filled, as_octets(packed.data()), packed.size());
    start.resize(filled);
    return start;
}

std::string unpacks_too_far() {
    return fmt::format("the data unpack to more than {} times their size, which is the limit; if this is a real mesh, "
                       "save it without compression",
                       limits::compression_ratio);
}

} // namespace polyvem::formats

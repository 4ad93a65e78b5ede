#pragma once

#include <span>
#include <string>
#include <string_view>

namespace polyvem::formats {

enum class Codec { zlib, lz4, lzma };

/// Whether `packed` was sound and filled `unpacked` exactly.
bool unpack_block(Codec codec, std::string_view packed, std::span<char> unpacked);

/// A gzip or zlib stream of unknown length. It is given up as soon as it outgrows the limit on compression.
std::string unpack_stream(std::string_view packed, const std::string& file);

/// At most the first `size` bytes of a zlib stream; fewer if it is damaged.
std::string unpack_start(std::string_view packed, std::size_t size);

/// The cause to give for data that outgrow that limit.
std::string unpacks_too_far();

} // namespace polyvem::formats

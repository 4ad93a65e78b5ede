#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace polyvem::formats {

/// Bytes that are stored raw or in base64. Padding may come anywhere, since VTK encodes a header and its data apart.
class ByteSource {
public:
    ByteSource(std::string_view stored, bool is_base64) : rest_(stored), is_base64_(is_base64) {}

    /// The next bytes, valid until the next call; nothing if there are not that many.
    std::optional<std::string_view> take(std::size_t size);

private:
    std::size_t decode_quartet(char* bytes);

    std::string_view rest_;
    bool is_base64_;
    std::string decoded_;
    std::size_t taken_ = 0; ///< Of `decoded_`; up to two bytes more wait for the next call.
};

} // namespace polyvem::formats

#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace polyvem::report {

/// Control characters become spaces.
std::string on_one_line(std::string_view text);

/// As the text or a quoted attribute of HTML or XML.
std::string xml_escaped(std::string_view text);

/// Of UTF-8 text.
std::size_t character_count(std::string_view text);

/// With "…" in place of its middle, if it has more characters than this.
std::string shortened(std::string_view text, std::size_t most);

/// `<tag attributes>inner</tag>`. Both are markup: the caller escapes what is text.
std::string element(std::string_view tag, std::string_view inner, std::string_view attributes = {});

std::string base64(std::string_view bytes);

/// Three digits and a unit: "41.2 ms", "3.50 MB".
std::string format_seconds(double seconds);
std::string format_bytes(double bytes);

} // namespace polyvem::report

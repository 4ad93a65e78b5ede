#pragma once

#include "framework/config/node.hpp"

#include <string>
#include <string_view>

namespace polyvem {

/// Indented, with short lists on one line. A number that is not finite becomes null.
std::string to_json(const Node& node);

/// A JSON string, which is also a YAML one. Bytes that are not UTF-8 become U+FFFD.
std::string json_quoted(std::string_view text);

/// Keeps the kind of every scalar and the order of keys. An InputError that names `file` if the text is not JSON.
Node parse_json(std::string_view text, const std::string& file);

} // namespace polyvem

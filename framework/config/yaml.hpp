#pragma once

#include "framework/config/node.hpp"

#include <string>
#include <string_view>

namespace polyvem {

/// Reads YAML, and so JSON, in any usual encoding. Every scalar is text, placed at its first character (inside any
/// quotes). `file` names the source in messages.
Node parse_yaml(std::string_view bytes, const std::string& file);

/// The same for a file, whose folder becomes that of every node.
Node read_yaml_file(const std::string& path);

/// YAML that `parse_yaml` reads back to the same texts.
std::string to_yaml(const Node& node);

/// The same on one line, with brackets.
std::string to_inline_yaml(const Node& node);

} // namespace polyvem

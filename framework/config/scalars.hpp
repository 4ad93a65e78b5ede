#pragma once

#include "framework/config/node.hpp"

#include <cstdint>
#include <string>
#include <vector>

// Strict readings of a node. Each throws an InputError at the node's place when the node is something else.

namespace polyvem {

const std::string& read_text(const Node& node);
bool read_boolean(const Node& node);
/// Finite. Takes 100_000, a typographic minus, and a constant formula such as 2*pi.
double read_real(const Node& node);
/// Also takes 1e5.
std::int64_t read_integer(const Node& node);
/// The name of a file or folder as it was typed, but with the home folder for a leading ~/.
std::string read_path(const Node& node);
/// The position in `names` of the node's text, in any letter case.
std::size_t read_choice(const Node& node, const std::vector<std::string>& names);
/// The items of a list; none for a null node.
const std::vector<Node>& read_list(const Node& node);
/// Requires a map, or null, with no key that is not in `valid`.
void check_keys(const Node& node, const std::vector<std::string>& valid);

} // namespace polyvem

#pragma once

#include "framework/config/node.hpp"
#include "framework/support/function_ref.hpp"

#include <string>
#include <string_view>

// Operations on a whole tree of nodes.

namespace polyvem {

/// Parents before their children.
void for_each_node(Node& root, FunctionRef<void(Node&)> visit);

/// Gives `node` this path, and those below it theirs.
void set_paths(Node& node, const std::string& path);

/// Whether the dotted key `inner` is `outer` or lies below it.
bool is_within(std::string_view inner, std::string_view outer);

/// Puts `value` at a dotted key, in which a number picks an item of a list or adds one at its end. A null value removes
/// a key that is there. Errors, and the keys that this adds, are placed at `key.where`.
void assign(Node& root, const Node::Key& key, Node value);

/// Copies `from` into `into`, key by key where both are maps.
void merge(Node& into, const Node& from);

/// The path of the first value in which the trees differ, and both values; empty if there is none.
std::string first_difference(const Node& left, const Node& right, const std::string& path = "");

} // namespace polyvem

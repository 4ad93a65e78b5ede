#pragma once

#include "framework/support/error.hpp"

#include <concepts>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace polyvem {

/// A tree of maps, lists and scalars that remembers where each part was written: a config, or the figures of a run.
/// A scalar from the user is text until `scalars.hpp` reads it as something. Keys match in any letter case.
class Node {
public:
    enum class Kind { null, text, boolean, integer, real, list, map };

    struct Key {
        std::string name;
        Location where;
    };

    Node() = default;
    Node(std::string scalar) : kind_(Kind::text), text_(std::move(scalar)) {}
    Node(const char* scalar) : Node(std::string(scalar)) {}
    Node(double number);
    template <std::integral T>
    Node(T number) : kind_(Kind::integer), text_(std::to_string(number)) {}
    Node(bool truth) : kind_(Kind::boolean), text_(truth ? "true" : "false") {}

    static Node list(std::vector<Node> items = {});
    static Node map(const std::vector<std::pair<std::string, Node>>& entries = {});

    Kind kind() const { return kind_; }
    bool is_null() const { return kind_ == Kind::null; }
    bool is_list() const { return kind_ == Kind::list; }
    bool is_map() const { return kind_ == Kind::map; }
    bool is_scalar() const { return !is_null() && !is_list() && !is_map(); }

    /// A scalar as it was typed; a number with the digits that give it back.
    const std::string& text() const { return text_; }

    /// The keys of a map, in the order of `children`.
    const std::vector<Key>& keys() const { return keys_; }
    /// The items of a list, or the values of a map.
    const std::vector<Node>& children() const { return children_; }
    std::vector<Node>& children() { return children_; }

    const Node* find(std::string_view name) const;
    /// By a dotted path, in which a number picks an item of a list. Null if there is none.
    const Node* find_path(std::string_view dotted) const;
    /// The value of a key, which is added if it is missing. A null node becomes a map.
    Node& at(std::string_view name, const Location& written_at = {});
    Node& at_path(std::string_view dotted);
    void push_back(Node item);
    void erase(std::string_view name);

    /// An InputError at this node's place, which names its path.
    [[noreturn]] void fail(const std::string& cause) const;

    Location where;
    std::string path;   ///< "problem.boundary.0.type", for messages.
    std::string folder; ///< What a relative file name in this node is relative to; empty for the working directory.

private:
    Kind kind_ = Kind::null;
    std::string text_;
    std::vector<Key> keys_;
    std::vector<Node> children_;
};

} // namespace polyvem

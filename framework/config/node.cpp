#include "framework/config/node.hpp"

#include "framework/support/text.hpp"

#include <fmt/core.h>

#include <charconv>

namespace polyvem {

Node::Node(double number) : kind_(Kind::real), text_(fmt::format("{}", number)) {}

Node Node::list(std::vector<Node> items) {
    Node node;
    node.kind_ = Kind::list;
    node.children_ = std::move(items);
    return node;
}

Node Node::map(const std::vector<std::pair<std::string, Node>>& entries) {
    Node node;
    node.kind_ = Kind::map;
    for (const auto& [name, value] : entries) {
        node.at(name) = value;
    }
    return node;
}

const Node* Node::find(std::string_view name) const {
    for (std::size_t i = 0; i < keys_.size(); ++i) {
        if (equal_ignoring_case(keys_[i].name, name)) {
            return &children_[i];
        }
    }
    return nullptr;
}

const Node* Node::find_path(std::string_view dotted) const {
    const Node* node = this;
    for (const std::string& name : split(dotted, '.')) {
        std::size_t item = 0;
        const bool is_index = std::from_chars(name.data(), name.data() + name.size(), item).ec == std::errc();
        node = node->is_list() && is_index && item < node->children_.size() ? &node->children_[item] : node->find(name);
        if (node == nullptr) {
            break;
        }
    }
    return node;
}

Node& Node::at(std::string_view name, const Location& written_at) {
    POLYVEM_ASSERT(is_map() || is_null());
    kind_ = Kind::map;
    if (const Node* found = find(name)) {
        return children_[found - children_.data()];
    }
    keys_.push_back({std::string(name), written_at});
    return children_.emplace_back();
}

Node& Node::at_path(std::string_view dotted) {
    Node* node = this;
    for (const std::string& name : split(dotted, '.')) {
        node = &node->at(name);
    }
    return *node;
}

void Node::push_back(Node item) {
    POLYVEM_ASSERT(is_list());
    children_.push_back(std::move(item));
}

void Node::erase(std::string_view name) {
    if (const Node* found = find(name)) {
        const std::ptrdiff_t index = found - children_.data();
        keys_.erase(keys_.begin() + index);
        children_.erase(children_.begin() + index);
    }
}

void Node::fail(const std::string& cause) const {
    throw InputError(where, path.empty() ? cause : path + ": " + cause);
}

} // namespace polyvem

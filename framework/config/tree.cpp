#include "framework/config/tree.hpp"

#include "framework/config/limits.hpp"
#include "framework/config/yaml.hpp"
#include "framework/support/text.hpp"

#include <fmt/core.h>

#include <charconv>
#include <optional>
#include <utility>

namespace polyvem {
namespace {

std::string path_below(const std::string& path, const std::string& name) {
    return path.empty() ? name : path + '.' + name;
}

std::optional<std::size_t> as_item_number(const std::string& name) {
    std::size_t number = 0;
    const auto [end, problem] = std::from_chars(name.data(), name.data() + name.size(), number);
    return problem == std::errc() && end == name.data() + name.size() ? std::optional(number) : std::nullopt;
}

Node& child_to_assign(Node& parent, const std::string& name, const Node::Key& key) {
    const std::optional<std::size_t> item = as_item_number(name);
    if (parent.is_null() && item) {
        parent = Node::list();
    }
    if (parent.is_scalar()) {
        throw InputError(key.where, fmt::format("{} is a single value, so it has no '{}'", parent.path, name));
    }
    if (!parent.is_list()) {
        return parent.at(name, key.where);
    }
    const std::size_t size = parent.children().size();
    if (!item || *item > size) {
        throw InputError(key.where, fmt::format("'{}' in {} picks from a list of {}: expected a number from 0 to {}, "
                                                "where {} adds one",
                                                name, key.name, counted(size, "item"), size, size));
    }
    if (*item == size) {
        parent.push_back({});
    }
    return parent.children()[*item];
}

} // namespace

void for_each_node(Node& root, FunctionRef<void(Node&)> visit) {
    visit(root);
    for (Node& child : root.children()) {
        for_each_node(child, visit);
    }
}

void set_paths(Node& node, const std::string& path) {
    node.path = path;
    for (std::size_t i = 0; i < node.children().size(); ++i) {
        set_paths(node.children()[i], path_below(path, node.is_map() ? node.keys()[i].name : std::to_string(i)));
    }
}

bool is_within(std::string_view inner, std::string_view outer) {
    return equal_ignoring_case(inner.substr(0, outer.size()), outer) &&
           (inner.size() == outer.size() || inner[outer.size()] == '.');
}

void assign(Node& root, const Node::Key& key, Node value) {
    const std::vector<std::string> names = split(key.name, '.');
    if (names.size() > config_limits::depth) {
        throw InputError(key.where, fmt::format("the key is nested more than {} deep", config_limits::depth));
    }
    const bool removes = value.is_null() && root.find_path(key.name) != nullptr;
    Node* parent = nullptr;
    Node* node = &root;
    std::string path;
    for (const std::string& name : names) {
        if (name.empty()) {
            throw InputError(key.where, fmt::format("'{}' is not a key, such as mesh.cells", key.name));
        }
        parent = std::exchange(node, &child_to_assign(*node, name, key));
        path = path_below(path, name);
        node->path = path;
        node->where = node->where.file.empty() ? key.where : node->where;
    }
    if (!removes) {
        *node = std::move(value);
    } else if (parent->is_list()) {
        parent->children().erase(parent->children().begin() + (node - parent->children().data()));
    } else {
        parent->erase(names.back());
    }
    set_paths(root, "");
}

void merge(Node& into, const Node& from) {
    if (!into.is_map() || !from.is_map()) {
        into = from;
        return;
    }
    for (std::size_t i = 0; i < from.keys().size(); ++i) {
        merge(into.at(from.keys()[i].name), from.children()[i]);
    }
}

std::string first_difference(const Node& left, const Node& right, const std::string& path) {
    if (!left.is_map() || !right.is_map()) {
        const std::string one = to_inline_yaml(left);
        const std::string other = to_inline_yaml(right);
        return one == other ? "" : fmt::format("{} was {} and is now {}", path, one, other);
    }
    const Node absent;
    for (const Node* side : {&left, &right}) {
        for (const Node::Key& key : side->keys()) {
            const Node* one = left.find(key.name);
            const Node* other = right.find(key.name);
            std::string difference = first_difference(one != nullptr ? *one : absent,
                                                      other != nullptr ? *other : absent, path_below(path, key.name));
            if (!difference.empty()) {
                return difference;
            }
        }
    }
    return "";
}

} // namespace polyvem

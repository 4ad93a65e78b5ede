#pragma once

#include "framework/config/node.hpp"

#include <string_view>
#include <utility>

namespace polyvem {

/// The figures of a run, as they will stand in results.json.
class Summary {
public:
    /// `key` is a dotted path, such as "errors.l2".
    void set(std::string_view key, Node value) { figures_.at_path(key) = std::move(value); }
    const Node& figures() const { return figures_; }

private:
    Node figures_ = Node::map();
};

} // namespace polyvem

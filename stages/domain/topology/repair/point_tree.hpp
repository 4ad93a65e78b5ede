#pragma once

#include "framework/world/array.hpp"
#include "stages/numerics/bounding_box.hpp"

#include <array>
#include <cstdint>

namespace polyvem::topology_stage {

/// Where the items of a level's node begin, in a tree that halves `count` items at each level.
inline std::size_t first_item(std::size_t count, std::size_t place, int level) {
    return (count * place) >> level;
}

/// Calls `visit(item)` for the items of the leaves that are reached through nodes for which `accept(node)` holds. The
/// root is 1, and the children of n are 2n and 2n + 1.
template <class Accept, class Visit>
void walk_tree(std::size_t count, int depth, const Accept& accept, const Visit& visit) {
    std::array<std::size_t, 40> pending{1};
    const std::size_t first_leaf = std::size_t{1} << depth;
    for (std::size_t waiting = 1; waiting > 0;) {
        const std::size_t node = pending[--waiting];
        if (node < first_leaf) {
            for (const std::size_t child : {2 * node + 1, 2 * node}) {
                pending[waiting] = child;
                waiting += accept(child) ? 1 : 0;
            }
            continue;
        }
        const std::size_t last = first_item(count, node - first_leaf + 1, depth);
        for (std::size_t item = first_item(count, node - first_leaf, depth); item < last; ++item) {
            visit(item);
        }
    }
}

/// A k-d tree. It is split at medians, so it is balanced however the sizes of a mesh are graded.
class PointTree {
public:
    struct Entry {
        Vec3 position;
        std::uint32_t item;
    };

    explicit PointTree(Array<Entry> entries);

    /// Neighbours in this order are near each other.
    const Array<Entry>& entries() const { return entries_; }

    /// The entries are halved this many times.
    int depth() const { return depth_; }

    /// Calls `visit(entry)` for those in the box.
    template <class Visit>
    void for_each_in(const BoundingBox& box, const Visit& visit) const {
        const auto visit_if_inside = [&](std::size_t i) {
            if (box.meets({entries_[i].position, entries_[i].position})) {
                visit(entries_[i]);
            }
        };
        walk_tree(
            entries_.size(), depth_, [&](std::size_t node) { return boxes_[node].meets(box); }, visit_if_inside);
    }

private:
    Array<Entry> entries_;
    int depth_;
    Array<BoundingBox> boxes_; ///< By node.
};

} // namespace polyvem::topology_stage

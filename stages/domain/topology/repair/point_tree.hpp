#pragma once

#include "framework/world/array.hpp"
#include "stages/numerics/bounding_box.hpp"

#include <array>
#include <cstdint>

namespace polyvem::topology_stage {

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
        std::array<std::size_t, 40> pending{1};
        const std::size_t first_leaf = std::size_t{1} << depth_;
        for (std::size_t count = 1; count > 0;) {
            const std::size_t node = pending[--count];
            if (node < first_leaf) {
                for (const std::size_t child : {2 * node + 1, 2 * node}) {
                    pending[count] = child;
                    count += boxes_[child].meets(box) ? 1 : 0;
                }
                continue;
            }
            for (std::size_t i = start(node - first_leaf, depth_); i < start(node - first_leaf + 1, depth_); ++i) {
                if (box.meets({entries_[i].position, entries_[i].position})) {
                    visit(entries_[i]);
                }
            }
        }
    }

private:
    /// Where the entries of a level's node begin.
    std::size_t start(std::size_t place, int level) const { return (entries_.size() * place) >> level; }

    Array<Entry> entries_;
    int depth_;
    Array<BoundingBox> boxes_; ///< The root is 1, and the children of n are 2n and 2n + 1.
};

} // namespace polyvem::topology_stage

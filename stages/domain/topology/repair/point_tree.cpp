#include "stages/domain/topology/repair/point_tree.hpp"

#include <bit>

namespace polyvem::topology_stage {

PointTree::PointTree(Array<Entry> entries)
    : entries_(std::move(entries)),
      depth_(static_cast<int>(std::bit_width(entries_.size() / 16))),
      boxes_(std::size_t{2} << depth_) {
    for (int level = 0; level <= depth_; ++level) {
        const std::size_t nodes = std::size_t{1} << level;
        const auto divide = [&](std::size_t place) {
            Entry* first = entries_.data() + first_item(entries_.size(), place, level);
            Entry* last = entries_.data() + first_item(entries_.size(), place + 1, level);
            BoundingBox box;
            std::for_each(first, last, [&](const Entry& entry) { box.include(entry.position); });
            boxes_[nodes + place] = box;
            if (level < depth_) {
                const Vec3 size = box.size();
                const auto axis =
                    size.x >= std::max(size.y, size.z) ? &Vec3::x : (size.y >= size.z ? &Vec3::y : &Vec3::z);
                std::nth_element(first, entries_.data() + first_item(entries_.size(), 2 * place + 1, level + 1), last,
                                 [&](const Entry& a, const Entry& b) { return a.position.*axis < b.position.*axis; });
            }
        };
        for_each_index(nodes, divide, std::max<std::size_t>(1, nodes / 64));
    }
}

} // namespace polyvem::topology_stage

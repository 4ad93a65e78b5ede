#include "stages/domain/topology/join/patch_tree.hpp"

namespace polyvem::topology_stage {

PatchTree::PatchTree(const Array<Patch>& patches, const Array<BoundingBox>& boxes)
    : items_(patches.size()), places_(patches.size()) {
    Array<PointTree::Entry> entries(patches.size());
    for_each_index(patches.size(), [&](std::size_t i) {
        entries[i] = {patches[i].inner, static_cast<std::uint32_t>(i)};
    });
    const PointTree order(std::move(entries));
    depth_ = order.depth();
    const std::size_t leaves = std::size_t{1} << depth_;
    nodes_ = Array<Node>(2 * leaves);
    const auto both = [](const Node& a, const Node& b) { return Node{a.box + b.box, a.normals + b.normals}; };
    const auto fill_leaf = [&](std::size_t leaf) {
        Node all;
        const std::size_t last = first_item(patches.size(), leaf + 1, depth_);
        for (std::size_t i = first_item(patches.size(), leaf, depth_); i < last; ++i) {
            const std::uint32_t place = order.entries()[i].item;
            places_[i] = BoundaryFaceId(place);
            items_[i] = {boxes[place], {patches[place].normal, patches[place].normal}};
            all = both(all, items_[i]);
        }
        nodes_[leaves + leaf] = all;
    };
    for_each_index(leaves, fill_leaf, default_block);
    for (std::size_t node = leaves - 1; node > 0; --node) {
        nodes_[node] = both(nodes_[2 * node], nodes_[2 * node + 1]);
    }
}

} // namespace polyvem::topology_stage

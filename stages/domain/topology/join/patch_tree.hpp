#pragma once

#include "stages/domain/topology/join/patches.hpp"
#include "stages/domain/topology/repair/point_tree.hpp"

namespace polyvem::topology_stage {

/// Finds patches by where they are and which way they face.
class PatchTree {
public:
    /// Each patch is taken to fill its box among `boxes`.
    PatchTree(const Array<Patch>& patches, const Array<BoundingBox>& boxes);

    /// Calls `visit(place)` for the patches whose boxes meet this one.
    template <class Visit>
    void for_each_in(const BoundingBox& box, const Visit& visit) const {
        for_each_where([&](const Node& node) { return node.box.meets(box); }, visit);
    }

    /// The same for those whose normals have a product with `normal` that is below `limit`.
    template <class Visit>
    void for_each_facing(const BoundingBox& box, const Vec3& normal, double limit, const Visit& visit) const {
        const auto may_face = [&](const Node& node) {
            const auto& [lower, upper] = node.normals;
            const double least = std::min(normal.x * lower.x, normal.x * upper.x) +
                                 std::min(normal.y * lower.y, normal.y * upper.y) +
                                 std::min(normal.z * lower.z, normal.z * upper.z);
            return least < limit && node.box.meets(box);
        };
        for_each_where(may_face, visit);
    }

private:
    struct Node {
        BoundingBox box;
        BoundingBox normals;
    };

    template <class Accept, class Visit>
    void for_each_where(const Accept& accept, const Visit& visit) const {
        const auto visit_if_accepted = [&](std::size_t i) {
            if (accept(items_[i])) {
                visit(places_[i]);
            }
        };
        walk_tree(
            items_.size(), depth_, [&](std::size_t node) { return accept(nodes_[node]); }, visit_if_accepted);
    }

    Array<Node> items_;
    Array<BoundaryFaceId> places_; ///< Beside the items.
    int depth_ = 0;
    Array<Node> nodes_;
};

} // namespace polyvem::topology_stage

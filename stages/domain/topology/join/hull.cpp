#include "stages/domain/topology/join/hull.hpp"

#include "stages/domain/topology/matching.hpp"
#include "stages/numerics/fill_rows.hpp"

namespace polyvem::topology_stage {
namespace {

double unevenness_of(const Mesh& mesh, const Patch& patch) {
    return 2 * patch.warp + rounding_at(patch.inner, mesh.coordinate_precision);
}

BoundingBox surroundings_of(const Mesh& mesh, const Patch& patch) {
    return patch.box.widened(near_miss * patch.size + unevenness_of(mesh, patch));
}

PatchTree tree_of_surroundings(const Mesh& mesh, const Array<Patch>& patches) {
    Array<BoundingBox> boxes(patches.size());
    for_each_index(patches.size(), [&](std::size_t i) { boxes[i] = surroundings_of(mesh, patches[i]); });
    return {patches, boxes};
}

/// As the underside of a thin plate is behind its top.
bool is_behind(const Mesh& mesh, const Patch& other, const Patch& patch) {
    const double depth = 0.4 * patch.thickness + unevenness_of(mesh, patch);
    const Loop loop = mesh.side_to_points[other.side];
    return std::all_of(loop.begin(), loop.end(),
                       [&](PointId point) { return dot(patch.inner - mesh.points[point], patch.normal) > depth; });
}

} // namespace

Hull::Hull(const Mesh& mesh, const Twins& twins)
    : patches(measure_unmatched_sides(mesh, twins)), tree(tree_of_surroundings(mesh, patches)) {
    constexpr double beyond_right_angle = -0.1;
    const auto fill = [&](IdRange<BoundaryFaceId> block, RowWriter<BoundaryFaceId>& rows) {
        std::vector<BoundaryFaceId> found;
        for (const BoundaryFaceId place : block) {
            const Patch& patch = (*this)[place];
            found.clear();
            tree.for_each_facing(surroundings_of(mesh, patch), patch.normal, beyond_right_angle,
                                 [&](BoundaryFaceId id) {
                                     const Patch& other = (*this)[id];
                                     if (other.element != patch.element && !other.on_wall && !patch.on_wall &&
                                         !is_behind(mesh, other, patch) && !is_behind(mesh, patch, other)) {
                                         found.push_back(id);
                                     }
                                 });
            std::sort(found.begin(), found.end());
            rows.add_row(found);
        }
    };
    facing = fill_rows<BoundaryFaceId>(places(), patches.size(), fill);
    if (!facing.values.empty()) {
        edges.emplace(mesh, unmatched_sides(twins));
    }
}

BoundaryFaceId Hull::place_of(SideId side) const {
    const auto is_earlier = [&](const Patch& patch) { return patch.side < side; };
    return BoundaryFaceId(std::partition_point(patches.begin(), patches.end(), is_earlier) - patches.begin());
}

} // namespace polyvem::topology_stage

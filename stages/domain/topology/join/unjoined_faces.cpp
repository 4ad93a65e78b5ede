#include "stages/domain/topology/join/unjoined_faces.hpp"

#include "framework/parallel/grouping.hpp"
#include "framework/support/log.hpp"
#include "stages/domain/topology/point_facts.hpp"
#include "stages/numerics/polygon.hpp"

#include <fmt/core.h>

namespace polyvem::topology_stage {
namespace {

/// Whether the patch's cell ends within `reach` of the point, seen along the patch's normal.
bool ends_near(const Mesh& mesh, const Patch& patch, const Vec3& point, double reach) {
    std::vector<Vec3> scratch;
    for (const SideId side : sides_of(mesh, patch.element)) {
        const std::span<const Vec3> polygon = positions_of(mesh, mesh.side_to_points[side], scratch);
        const Vec3 area = area_vector(polygon);
        if (std::abs(dot(vertex_mean(polygon) - point, area)) < -reach * dot(area, patch.normal) &&
            encloses(polygon, patch.normal, point)) {
            return true;
        }
    }
    return false;
}

/// Tries a point inside each corner of `other`: where faces are staggered, their middles may well miss each other.
/// The two sides of a curved interface that does not match are a little apart; those of a thin plate are not in touch.
bool is_in_touch(const Mesh& mesh, const Patch& patch, const PatchShape& shape, const Patch& other,
                 PatchShape& other_shape) {
    const double near = near_miss * std::max(patch.size, other.size) + patch.warp + other.warp;
    if (dot(other.normal, patch.normal) > -0.8 || std::abs(dot(other.inner - patch.inner, patch.normal)) > near) {
        return false;
    }
    other_shape.set(mesh, other);
    // Beyond four corners, heights are known only to within the warp.
    const double doubt =
        (shape.corners().size() > 4 ? patch.warp : 0) + (other_shape.corners().size() > 4 ? other.warp : 0);
    const double widest = std::min(near, 0.4 * std::min(patch.thickness, other.thickness) - doubt);
    const double margin = 1e-3 * std::min(patch.area / patch.size, other.area / other.size);
    const auto is_near = [&](const Vec3& corner) {
        Vec3 probe = corner + 0.11 * (other.inner - corner);
        probe -= other_shape.height_of(probe) * other.normal;
        if (!shape.covers(probe, margin) || !other_shape.covers(probe)) {
            return false;
        }
        // A face that overlaps is well within the cell. The underside of layers that thin out is at its end, or beyond.
        const double height = shape.height_of(probe);
        return std::abs(height) <= widest && (height >= 0 || !ends_near(mesh, patch, probe, -height));
    };
    return std::any_of(other_shape.corners().begin(), other_shape.corners().end(), is_near);
}

} // namespace

std::size_t warn_of_unjoined_faces(const Mesh& mesh, const Hull& hull) {
    Column<BoundaryFaceId, BoundaryFaceId> against(hull.patches.size(), BoundaryFaceId::none());
    for_each_block(against.ids(), [&](IdRange<BoundaryFaceId> block) {
        PatchShape shape;
        PatchShape other_shape;
        for (const BoundaryFaceId place : block) {
            if (!hull.facing[place].empty()) {
                shape.set(mesh, hull[place]);
            }
            for (const BoundaryFaceId other : hull.facing[place]) {
                if (is_in_touch(mesh, hull[place], shape, hull[other], other_shape)) {
                    keep_best(against[place].value, other.value, std::less<>());
                    keep_best(against[other].value, place.value, std::less<>());
                }
            }
        }
    });

    const Array<BoundaryFaceId> found =
        select(against.ids(), [&](BoundaryFaceId place) { return against[place] != BoundaryFaceId::none(); });
    if (!found.empty()) {
        const Patch& first = hull[found[0]];
        warn(fmt::format("{}: {} boundary faces lie against others but cannot be joined to them, since there is a gap "
                         "or an overlap between them; such as those of cells {} and {} near {}. These faces get "
                         "boundary conditions. If that is meant, ignore this, or set mesh.weld to false, which joins "
                         "nothing by position; if not, make the two sides share their faces",
                         mesh.source, found.size(), user_number(mesh, first.element),
                         user_number(mesh, hull[against[found[0]]].element), to_string(first.inner)));
    }
    return found.size();
}

} // namespace polyvem::topology_stage

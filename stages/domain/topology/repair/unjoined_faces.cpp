#include "stages/domain/topology/repair/unjoined_faces.hpp"

#include "framework/parallel/grouping.hpp"
#include "framework/support/log.hpp"
#include "stages/domain/topology/distribute/point_facts.hpp"

#include <fmt/core.h>

namespace polyvem::topology_stage {
namespace {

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
        return shape.covers(probe, margin) && std::abs(shape.height_of(probe)) <= widest && other_shape.covers(probe);
    };
    return std::any_of(other_shape.corners().begin(), other_shape.corners().end(), is_near);
}

} // namespace

std::size_t warn_of_unjoined_faces(const Mesh& mesh, const Surface& surface) {
    Column<BoundaryFaceId, BoundaryFaceId> against(surface.patches.size(), BoundaryFaceId::none());
    for_each_block(against.ids(), [&](IdRange<BoundaryFaceId> block) {
        PatchShape shape;
        PatchShape other_shape;
        for (const BoundaryFaceId place : block) {
            if (!surface.facing[place].empty()) {
                shape.set(mesh, surface[place]);
            }
            for (const BoundaryFaceId other : surface.facing[place]) {
                if (is_in_touch(mesh, surface[place], shape, surface[other], other_shape)) {
                    keep_best(against[place].value, other.value, std::less<>());
                    keep_best(against[other].value, place.value, std::less<>());
                }
            }
        }
    });

    const Array<BoundaryFaceId> found =
        select(against.ids(), [&](BoundaryFaceId place) { return against[place] != BoundaryFaceId::none(); });
    if (!found.empty()) {
        const Patch& first = surface[found[0]];
        warn(fmt::format("{}: {} boundary faces lie against others but cannot be joined to them, since there is a gap "
                         "or an overlap between them; such as those of cells {} and {} near {}. These faces get "
                         "boundary conditions. If that is meant, ignore this, or set mesh.weld to false, which joins "
                         "nothing by position; if not, make the two sides share their faces",
                         mesh.source, found.size(), user_number(mesh, first.element),
                         user_number(mesh, surface[against[found[0]]].element), to_string(first.inner)));
    }
    return found.size();
}

} // namespace polyvem::topology_stage

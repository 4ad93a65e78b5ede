#include "stages/domain/topology/repair/overlaps.hpp"

#include "framework/parallel/grouping.hpp"
#include "framework/support/log.hpp"
#include "stages/domain/topology/distribute/point_facts.hpp"

#include <fmt/core.h>

namespace polyvem::topology_stage {
namespace {

/// A point inside each corner of each patch: where faces are staggered, their middles may well miss each other.
PointTree tree_of_probes(const Mesh& mesh, const Array<Patch>& patches) {
    const auto loop_at = [&](BoundaryFaceId place) { return mesh.side_to_points[patches[place.index()].side]; };
    const Rows<BoundaryFaceId> rows(IdRange<BoundaryFaceId>(patches.size()),
                                    [&](BoundaryFaceId place) { return loop_at(place).size(); });
    Array<PointTree::Entry> probes(rows.total());
    for_each_block(rows.ids(), [&](IdRange<BoundaryFaceId> block) {
        PatchShape shape;
        for (const BoundaryFaceId place : block) {
            const Patch& patch = patches[place.index()];
            shape.set(mesh, patch);
            Offset next = rows.first(place);
            for (const PointId point : loop_at(place)) {
                const Vec3 probe = mesh.points[point] + 0.11 * (patch.inner - mesh.points[point]);
                probes[next++] = {probe - shape.height_of(probe) * patch.normal, place.value};
            }
        }
    });
    return PointTree(std::move(probes));
}

/// The two sides of a curved interface that does not match are a little apart; those of a thin plate are not in touch.
bool are_in_touch(const Mesh& mesh, const Patch& a, const Patch& b, double gap) {
    const auto thickness = [&](const Patch& patch) {
        const Vec3 origin = mesh.points[mesh.side_to_points[patch.side][0]];
        double volume = 0;
        for (const SideId side : sides_of(mesh, patch.element)) {
            volume += cone_over(mesh, side, origin).volume;
        }
        return volume / patch.area;
    };
    const double near = 0.03 * std::max(a.size, b.size) + a.warp + b.warp;
    return gap <= near && std::abs(dot(b.inner - a.inner, a.normal)) <= near &&
           gap <= 0.4 * std::min(thickness(a), thickness(b));
}

} // namespace

std::size_t warn_of_overlaps(const Mesh& mesh, const Array<Patch>& patches) {
    const PointTree probes = tree_of_probes(mesh, patches);
    Column<BoundaryFaceId, BoundaryFaceId> against(patches.size(), BoundaryFaceId::none());
    for_each_block(against.ids(), [&](IdRange<BoundaryFaceId> block) {
        PatchShape shape;
        std::vector<Vec3> scratch;
        for (const BoundaryFaceId place : block) {
            const Patch& patch = patches[place.index()];
            const BoundingBox box = BoundingBox::of(positions_of(mesh, mesh.side_to_points[patch.side], scratch));
            bool has_shape = false;
            probes.for_each_in(box.widened(0.03 * patch.size), [&](const PointTree::Entry& probe) {
                const Patch& other = patches[probe.item];
                if (dot(other.normal, patch.normal) > -0.8 || other.element == patch.element) {
                    return;
                }
                if (!std::exchange(has_shape, true)) {
                    shape.set(mesh, patch);
                }
                if (shape.covers(probe.position, 1e-3 * std::min(patch.area / patch.size, other.area / other.size)) &&
                    are_in_touch(mesh, patch, other, std::abs(shape.height_of(probe.position)))) {
                    keep_best(against[place].value, probe.item, std::less<>());
                    keep_best(against[BoundaryFaceId(probe.item)].value, place.value, std::less<>());
                }
            });
        }
    });

    const Array<BoundaryFaceId> found =
        select(against.ids(), [&](BoundaryFaceId place) { return against[place] != BoundaryFaceId::none(); });
    if (!found.empty()) {
        const Patch& first = patches[found[0].index()];
        warn(fmt::format("{}: {} boundary faces lie against others that they do not match, such as those of cells {} "
                         "and {} near {}. The cells are not joined there: these faces get boundary conditions. If that "
                         "is meant, set mesh.weld to false; if not, make the two sides share their faces",
                         mesh.source, found.size(), user_number(mesh, first.element),
                         user_number(mesh, patches[against[found[0]].index()].element), to_string(first.inner)));
    }
    return found.size();
}

} // namespace polyvem::topology_stage

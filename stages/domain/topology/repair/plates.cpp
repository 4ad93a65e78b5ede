#include "stages/domain/topology/repair/plates.hpp"

#include "framework/parallel/grouping.hpp"
#include "stages/domain/topology/matching.hpp"

namespace polyvem::topology_stage {
namespace {

/// An element as a plate: about its largest side.
struct Plate {
    Vec3 origin{};
    Vec3 area{};
    double thickness = 0;

    Plate(const Mesh& mesh, ElementId element) {
        const Vec3 apex = mesh.points[corners_of(mesh, element)[0]];
        double volume = 0;
        for (const SideId side : sides_of(mesh, element)) {
            const Cone cone = cone_over(mesh, side, apex);
            volume += cone.volume;
            if (squared_norm(cone.base) > squared_norm(area)) {
                area = cone.base;
                origin = mesh.points[mesh.side_to_points[side][0]];
            }
        }
        thickness = volume / norm(area);
    }

    /// Far more than any tolerance of a cell of this size.
    double reach() const { return 1e-3 * std::sqrt(norm(area)); }
    bool is_very_thin() const { return thickness > 0 && thickness < reach(); }
};

} // namespace

void heed_thin_cells(const Mesh& mesh, const Twins& twins, PointSizes& sizes) {
    const Array<ElementId> thin = select(mesh.element_to_sides.ids(), [&](ElementId element) {
        const IdRange<SideId> sides = sides_of(mesh, element);
        const SideId* last = twins.data() + sides.last();
        return std::find(twins.data() + sides.first(), last, SideId::none()) != last &&
               Plate(mesh, element).is_very_thin();
    });
    if (thin.empty()) {
        return;
    }
    const PointTree tree = tree_of(mesh, points_of(mesh, unmatched_sides(twins)));
    for_each_block(thin.size(), default_block, [&](std::size_t first, std::size_t last) {
        std::vector<Vec3> scratch;
        for (std::size_t i = first; i < last; ++i) {
            const Plate plate(mesh, thin[i]);
            const BoundingBox box = BoundingBox::of(positions_of(mesh, corners_of(mesh, thin[i]), scratch));
            tree.for_each_in(box.widened(plate.reach()), [&](const PointTree::Entry& entry) {
                if (std::abs(dot(entry.position - plate.origin, plate.area)) <= plate.reach() * norm(plate.area)) {
                    sizes.heed(PointId(entry.item), plate.thickness);
                }
            });
        }
    });
}

} // namespace polyvem::topology_stage

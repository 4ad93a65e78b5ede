#include "stages/domain/topology/repair/overlaps.hpp"

#include "framework/parallel/grouping.hpp"
#include "framework/support/log.hpp"
#include "stages/domain/topology/point_facts.hpp"
#include "stages/numerics/fill_rows.hpp"
#include "stages/numerics/polygon.hpp"
#include "stages/numerics/spaces/disjoint_sets.hpp"

#include <fmt/core.h>

// A ray from a point leaves the mesh once more than it enters it for each cell that has the point. So the surface
// alone tells whether two cells have it, and the cells themselves are searched only then.

namespace polyvem::topology_stage {
namespace {

/// From a point along an axis.
struct AxisRay {
    Vec3 start;
    int axis;
    int sign;

    BoundingBox box() const {
        BoundingBox line{start, start};
        (sign > 0 ? line.upper : line.lower)[axis] = sign * BoundingBox::far;
        return line;
    }

    /// 1 if the whole line leaves through the polygon, -1 if it enters, and 0 if it misses. Polygons with a common edge
    /// agree exactly on which side of it the line passes.
    int passage(std::span<const Vec3> polygon) const {
        const int u = (axis + 1) % 3;
        const int v = (axis + 2) % 3;
        int turns = 0;
        Vec3 from = polygon.back() - start;
        for (const Vec3& vertex : polygon) {
            const Vec3 to = vertex - start;
            if (const bool rises = to[v] > 0; rises != (from[v] > 0)) {
                const Vec3& low = rises ? from : to;
                const Vec3& high = rises ? to : from;
                turns += low[u] * high[v] > low[v] * high[u] ? (rises ? 1 : -1) : 0;
            }
            from = to;
        }
        return sign * turns;
    }

    /// How far ahead the plane is.
    double distance_to(const Vec3& point, const Vec3& normal) const {
        return sign * dot(point - start, normal) / normal[axis];
    }
};

AxisRay ray_towards(const Vec3& start, const Vec3& direction) {
    const Vec3 size{std::abs(direction.x), std::abs(direction.y), std::abs(direction.z)};
    const int axis = size.x >= std::max(size.y, size.z) ? 0 : (size.y >= size.z ? 1 : 2);
    return {start, axis, direction[axis] > 0 ? 1 : -1};
}

/// At least so many cells have the ray's start. Where a warp or rounding leaves in doubt whether a patch is ahead of
/// it, the patch counts as it gives fewer.
int fewest_cells_at(const Mesh& mesh, const Hull& hull, const AxisRay& ray, std::vector<Vec3>& scratch) {
    int cells = 0;
    hull.tree.for_each_in(ray.box(), [&](BoundaryFaceId place) {
        const Patch& patch = hull[place];
        const int passage = ray.passage(positions_of(mesh, mesh.side_to_points[patch.side], scratch));
        if (passage == 0) {
            return;
        }
        const double doubt = 2 * patch.warp + contact_tolerance(mesh, patch.inner, patch.size);
        const auto ahead = [&](const Vec3& corner) { return ray.sign * (corner - ray.start)[ray.axis]; };
        double nearest = std::min(ahead(patch.box.lower), ahead(patch.box.upper)) - doubt;
        double furthest = std::max(ahead(patch.box.lower), ahead(patch.box.upper)) + doubt;
        if (const double slope = std::abs(patch.normal[ray.axis]); slope > 0) {
            nearest = std::max(nearest, ray.distance_to(patch.inner, patch.normal) - doubt / slope);
            furthest = std::min(furthest, ray.distance_to(patch.inner, patch.normal) + doubt / slope);
        }
        cells += (passage > 0 ? nearest : furthest) > 0 ? passage : 0;
    });
    return cells;
}

bool has_start_of(const Mesh& mesh, ElementId element, const AxisRay& ray, std::vector<Vec3>& scratch) {
    int cells = 0;
    for (const SideId side : sides_of(mesh, element)) {
        const std::span<const Vec3> polygon = positions_of(mesh, mesh.side_to_points[side], scratch);
        const int passage = ray.passage(polygon);
        cells += passage != 0 && ray.distance_to(vertex_mean(polygon), area_vector(polygon)) > 0 ? passage : 0;
    }
    return cells > 0;
}

/// The connected piece of the surface that each patch belongs to, as one of its points.
Column<BoundaryFaceId, std::uint32_t> find_shells(const Mesh& mesh, const Hull& hull) {
    spaces::DisjointSets sets(mesh.points.size());
    const auto loop_at = [&](BoundaryFaceId place) { return mesh.side_to_points[hull[place].side]; };
    for_each(hull.places(), [&](BoundaryFaceId place) {
        for_each_edge(loop_at(place), [&](PointId from, PointId to) { sets.join(from.value, to.value); });
    });
    Column<BoundaryFaceId, std::uint32_t> shells(hull.patches.size());
    for_each(shells.ids(), [&](BoundaryFaceId place) { shells[place] = sets.root(loop_at(place)[0].value); });
    return shells;
}

/// Tries points just behind the surface, and keeps those that two cells have.
class OverlapProbe {
public:
    OverlapProbe(const Mesh& mesh, const Hull& hull) : mesh_(mesh), hull_(hull) {}

    void try_middle(const Patch& patch) {
        // In a sliver, the point would be within rounding of whatever lies beside it.
        if (patch.area > 10 * patch.size * contact_tolerance(mesh_, patch.inner, patch.size)) {
            try_point(patch.inner - depth_for(patch) * patch.normal, patch);
        }
    }

    /// Coarse parts may cross each other far from the middle of any face.
    void try_where_edges_pierce(const Patch& patch, const Patch& other) {
        const double depth = std::min(depth_for(patch), depth_for(other));
        const auto height = [&](PointId point) { return dot(mesh_.points[point] - other.inner, other.normal); };
        for_each_edge(mesh_.side_to_points[patch.side], [&](PointId from, PointId to) {
            if (height(from) > depth && height(to) < -depth) {
                const double share = height(from) / (height(from) - height(to));
                const Vec3 at = mesh_.points[from] + share * (mesh_.points[to] - mesh_.points[from]);
                const Vec3 inward = cross(patch.normal, mesh_.points[to] - mesh_.points[from]);
                if (other.box.widened(depth).meets({at, at}) && squared_norm(inward) > 0) {
                    try_point(at + depth * (inward / norm(inward) - patch.normal - other.normal), patch);
                }
            }
        });
    }

    std::vector<AxisRay> found;

private:
    static double depth_for(const Patch& patch) {
        return std::min(near_miss * patch.size, 0.3 * patch.thickness) + 3 * patch.warp;
    }

    void try_point(const Vec3& point, const Patch& patch) {
        const AxisRay ray = ray_towards(point, patch.normal);
        if (fewest_cells_at(mesh_, hull_, ray, scratch_) > 1) {
            found.push_back(ray);
        }
    }

    const Mesh& mesh_;
    const Hull& hull_;
    std::vector<Vec3> scratch_;
};

Array<AxisRay> find_points_in_two_cells(const Mesh& mesh, const Hull& hull) {
    const Column<BoundaryFaceId, std::uint32_t> shells = find_shells(mesh, hull);
    const auto fill = [&](IdRange<BoundaryFaceId> block, RowWriter<AxisRay>& rows) {
        OverlapProbe probe(mesh, hull);
        for (const BoundaryFaceId place : block) {
            const Patch& patch = hull[place];
            probe.found.clear();
            probe.try_middle(patch);
            if (probe.found.empty() && shells[place] != shells[BoundaryFaceId(0)]) {
                hull.tree.for_each_in(patch.box, [&](BoundaryFaceId other) {
                    if (shells[other] != shells[place] && probe.found.empty()) {
                        probe.try_where_edges_pierce(patch, hull[other]);
                        probe.try_where_edges_pierce(hull[other], patch);
                    }
                });
            }
            rows.add_row(probe.found);
        }
    };
    return fill_rows<AxisRay>(hull.places(), default_block, fill).values;
}

/// For each element, the rays that start in it.
Ragged<ElementId, std::uint32_t> locate_starts(const Mesh& mesh, const Array<AxisRay>& rays) {
    Array<PointTree::Entry> entries(rays.size());
    for_each_index(rays.size(), [&](std::size_t i) { entries[i] = {rays[i].start, static_cast<std::uint32_t>(i)}; });
    const PointTree tree(std::move(entries));
    const auto fill = [&](IdRange<ElementId> block, RowWriter<std::uint32_t>& rows) {
        std::vector<Vec3> scratch;
        std::vector<std::uint32_t> held;
        for (const ElementId element : block) {
            held.clear();
            const BoundingBox box = BoundingBox::of(positions_of(mesh, corners_of(mesh, element), scratch));
            tree.for_each_in(box, [&](const PointTree::Entry& entry) {
                if (has_start_of(mesh, element, rays[entry.item], scratch)) {
                    held.push_back(entry.item);
                }
            });
            rows.add_row(held);
        }
    };
    return fill_rows<std::uint32_t>(mesh.element_to_sides.ids(), 2 * rays.size(), fill);
}

/// "12", or "12 (region 'inclusion')".
std::string cell_with_region(const Mesh& mesh, ElementId element) {
    for (const Label<ElementId>& region : mesh.region_labels) {
        if (std::binary_search(region.members.begin(), region.members.end(), element)) {
            const std::string name =
                region.name.empty() ? std::to_string(region.number.value_or(0)) : "'" + region.name + "'";
            return fmt::format("{} (region {})", user_number(mesh, element), name);
        }
    }
    return std::to_string(user_number(mesh, element));
}

} // namespace

std::size_t warn_of_overlapping_cells(const Mesh& mesh, const Hull& hull) {
    const Array<AxisRay> rays = find_points_in_two_cells(mesh, hull);
    if (rays.empty()) {
        return 0;
    }
    const Ragged<ElementId, std::uint32_t> held = locate_starts(mesh, rays);
    std::vector<int> holders(rays.size());
    for (const std::uint32_t ray : held.values) {
        ++holders[ray];
    }
    const auto is_shared = [&](std::uint32_t ray) { return holders[ray] > 1; };
    const Array<ElementId> cells =
        select(held.ids(), [&](ElementId id) { return std::any_of(held[id].begin(), held[id].end(), is_shared); });
    if (cells.empty()) {
        return 0;
    }
    const std::uint32_t ray = *std::find_if(held[cells[0]].begin(), held[cells[0]].end(), is_shared);
    const ElementId other = *std::find_if(cells.begin() + 1, cells.end(), [&](ElementId id) {
        return std::find(held[id].begin(), held[id].end(), ray) != held[id].end();
    });
    warn(fmt::format("{}: at least {} cells overlap others, such as cells {} and {} at {}. The volume that they share "
                     "counts twice, and they do not act on each other. If one body was meshed inside or across "
                     "another, cut it out of the other before meshing (in Gmsh, with BooleanFragments)",
                     mesh.source, cells.size(), cell_with_region(mesh, cells[0]), cell_with_region(mesh, other),
                     to_string(rays[ray].start)));
    return cells.size();
}

} // namespace polyvem::topology_stage

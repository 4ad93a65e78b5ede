#include "stages/domain/topology/join/patches.hpp"

#include "stages/domain/topology/matching.hpp"
#include "stages/domain/topology/point_facts.hpp"
#include "stages/domain/topology/walls/walls.hpp"
#include "stages/numerics/polygon.hpp"

namespace polyvem::topology_stage {
namespace {

/// The centroid of the largest triangle.
Vec3 inner_point(std::span<const Vec3> polygon, std::vector<std::array<int, 3>>& triangles) {
    triangulate(polygon, triangles);
    Vec3 inner{};
    double largest = -1;
    for (const auto& [a, b, c] : triangles) {
        const std::array triangle{polygon[a], polygon[b], polygon[c]};
        if (const double size = squared_norm(area_vector(triangle)); size > largest) {
            largest = size;
            inner = vertex_mean(triangle);
        }
    }
    return inner;
}

/// The volume over the area says too much of a small face, and the extent too much of a warped cell.
double thickness_behind(const Mesh& mesh, const Patch& patch) {
    double volume = 0;
    for (const SideId side : sides_of(mesh, patch.element)) {
        volume += cone_over(mesh, side, patch.inner).volume;
    }
    double extent = 0;
    for (const PointId point : corners_of(mesh, patch.element)) {
        extent = std::max(extent, dot(patch.inner - mesh.points[point], patch.normal));
    }
    return std::abs(volume) < extent * patch.area ? std::abs(volume) / patch.area : extent;
}

} // namespace

Array<Patch> measure_unmatched_sides(const Mesh& mesh, const Twins& twins) {
    const Array<SideId> sides = unmatched_sides(twins);
    Array<Patch> patches(sides.size());
    for_each_block(sides.size(), default_block, [&](std::size_t first, std::size_t last) {
        std::vector<Vec3> scratch;
        std::vector<std::array<int, 3>> triangles;
        for (std::size_t i = first; i < last; ++i) {
            const std::span<const Vec3> polygon = positions_of(mesh, mesh.side_to_points[sides[i]], scratch);
            const Vec3 area = area_vector(polygon);
            const BoundingBox box = BoundingBox::of(polygon);
            patches[i] = {.side = sides[i],
                          .element = element_of(mesh, sides[i]),
                          .normal = norm(area) > 0 ? area / norm(area) : area,
                          .inner = inner_point(polygon, triangles),
                          .box = box,
                          .area = norm(area),
                          .size = norm(box.size()),
                          .warp = distance_from_flat(polygon),
                          .thickness = 0};
            patches[i].thickness = thickness_behind(mesh, patches[i]);
        }
    });
    if (!mesh.walls.empty()) {
        const Array<SideId> joinable = joinable_sides(mesh, twins);
        for (Patch& patch : patches) {
            patch.on_wall = !std::binary_search(joinable.begin(), joinable.end(), patch.side);
        }
    }
    return patches;
}

void find_corners(const Mesh& mesh, Loop loop, std::vector<PointId>& corners) {
    corners.clear();
    for (std::size_t i = 0; i < loop.size(); ++i) {
        const Vec3 here = mesh.points[loop[i]];
        const Vec3 before = here - mesh.points[loop[(i + loop.size() - 1) % loop.size()]];
        const Vec3 after = mesh.points[loop[(i + 1) % loop.size()]] - here;
        const double chord = norm(before + after);
        const double shorter = std::sqrt(std::min(squared_norm(before), squared_norm(after)));
        const double straight = std::min(contact_tolerance(mesh, here, chord), 0.1 * shorter);
        if (norm(cross(before, after)) >= straight * chord) {
            corners.push_back(loop[i]);
        }
    }
    if (corners.size() < 3) {
        corners.assign(loop.begin(), loop.end());
    }
}

void PatchShape::set(const Mesh& mesh, const Patch& patch) {
    find_corners(mesh, mesh.side_to_points[patch.side], corner_points_);
    corners_.resize(positions_of(mesh, corner_points_, corners_).size());
    normal_ = patch.normal;
    middle_ = vertex_mean(corners_);
}

bool PatchShape::covers(const Vec3& point, double margin) const {
    return encloses(corners_, normal_, point) &&
           (margin == 0 || distance_to_outline(corners_, normal_, point) > margin);
}

double PatchShape::height_of(const Vec3& point) const {
    Vec3 gap = point - middle_;
    if (corners_.size() == 4) {
        // Newton's method for the (u, v) at which middle + u a + v b + u v twist lies under the point.
        const Vec3 a = 0.5 * ((corners_[1] - corners_[0]) + (corners_[2] - corners_[3]));
        const Vec3 b = 0.5 * ((corners_[3] - corners_[0]) + (corners_[2] - corners_[1]));
        const Vec3 twist = (corners_[2] - corners_[3]) - (corners_[1] - corners_[0]);
        double u = 0;
        double v = 0;
        for (int step = 0; step < 6; ++step) {
            const Vec3 along_u = a + v * twist;
            const Vec3 along_v = b + u * twist;
            const double jacobian = dot(cross(along_u, along_v), normal_);
            if (!(jacobian > 0)) {
                return dot(point - middle_, normal_);
            }
            u += dot(cross(gap, along_v), normal_) / jacobian;
            v += dot(cross(along_u, gap), normal_) / jacobian;
            gap = point - middle_ - (u * a + v * b + u * v * twist);
        }
    }
    return dot(gap, normal_);
}

} // namespace polyvem::topology_stage

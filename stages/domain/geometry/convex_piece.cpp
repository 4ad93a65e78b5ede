#include "stages/domain/geometry/convex_piece.hpp"

#include "stages/numerics/polygon.hpp"

namespace polyvem::geometry_stage {

void clip_polygon(std::span<const Vec3> polygon, const Plane& plane, double tolerance, std::vector<Vec3>& below) {
    below.clear();
    const Vec3* from = &polygon.back();
    for (const Vec3& to : polygon) {
        const double start = plane.height(*from);
        const double end = plane.height(to);
        if (std::min(start, end) < -tolerance && std::max(start, end) > tolerance) {
            // Symmetric in the two ends, so that both faces at an edge get the same point.
            below.push_back((std::abs(end) * *from + std::abs(start) * to) / (std::abs(start) + std::abs(end)));
        }
        if (end <= tolerance) {
            below.push_back(to);
        }
        from = &to;
    }
}

ConvexPiece::ConvexPiece(const BoundingBox& box) {
    for (int axis = 0; axis < 3; ++axis) {
        const int u = (axis + 1) % 3;
        const int v = (axis + 2) % 3;
        std::array<Vec3, 4> wall{box.lower, box.lower, box.lower, box.lower};
        wall[1][v] = wall[2][v] = box.upper[v];
        wall[2][u] = wall[3][u] = box.upper[u];
        add_face(wall);
        std::reverse(wall.begin(), wall.end());
        for (Vec3& corner : wall) {
            corner[axis] = box.upper[axis];
        }
        add_face(wall);
    }
}

ConvexPiece ConvexPiece::below(const Plane& plane, double tolerance) const {
    const auto reaches = [&](const Plane& side) {
        return std::any_of(corners_.begin(), corners_.end(),
                           [&](const Vec3& at) { return side.height(at) > tolerance; });
    };
    if (!reaches(plane.flipped())) {
        return {};
    }
    if (!reaches(plane)) {
        return *this;
    }
    ConvexPiece part;
    std::vector<Vec3> clipped;
    for (std::size_t index = 0; index < face_count(); ++index) {
        clip_polygon(face(index), plane, tolerance, clipped);
        if (std::any_of(clipped.begin(), clipped.end(),
                        [&](const Vec3& at) { return plane.height(at) < -tolerance; })) {
            part.add_face(clipped);
        }
    }
    part.add_lid(plane, tolerance);
    return part;
}

Vec3 ConvexPiece::centre() const {
    return vertex_mean(corners_);
}

void ConvexPiece::add_face(std::span<const Vec3> polygon) {
    if (polygon.size() >= 3) {
        corners_.insert(corners_.end(), polygon.begin(), polygon.end());
        offsets_.push_back(corners_.size());
    }
}

/// Closes the piece with its corners on the plane, in the order of their angles.
void ConvexPiece::add_lid(const Plane& plane, double tolerance) {
    std::vector<Vec3> lid;
    for (const Vec3& corner : corners_) {
        if (plane.height(corner) >= -tolerance && std::find(lid.begin(), lid.end(), corner) == lid.end()) {
            lid.push_back(corner);
        }
    }
    if (lid.size() < 3) {
        return;
    }
    const Vec3 middle = vertex_mean(lid);
    const Vec3 along = lid[0] - middle;
    const Vec3 across = cross(plane.normal, along);
    const auto angle = [&](const Vec3& at) { return std::atan2(dot(at - middle, across), dot(at - middle, along)); };
    std::sort(lid.begin(), lid.end(), [&](const Vec3& a, const Vec3& b) { return angle(a) < angle(b); });
    add_face(lid);
}

} // namespace polyvem::geometry_stage

#pragma once

#include "stages/numerics/bounding_box.hpp"

#include <span>
#include <vector>

namespace polyvem::geometry_stage {

struct Plane {
    Vec3 point;
    Vec3 normal; ///< Of unit length.

    double height(const Vec3& at) const { return dot(at - point, normal); }
    Plane flipped() const { return {point, -normal}; }
};

/// Replaces `below` by the part of a convex polygon that is not above the plane. Heights within `tolerance` are zero.
void clip_polygon(std::span<const Vec3> polygon, const Plane& plane, double tolerance, std::vector<Vec3>& below);

/// A convex polyhedron, as polygons that turn counter-clockwise seen from outside.
class ConvexPiece {
public:
    ConvexPiece() = default;
    explicit ConvexPiece(const BoundingBox& box);

    /// The part that is below the plane; empty if none of it is, by more than `tolerance`.
    ConvexPiece below(const Plane& plane, double tolerance) const;

    bool empty() const { return corners_.empty(); }
    std::size_t face_count() const { return offsets_.size() - 1; }
    std::span<const Vec3> face(std::size_t index) const {
        return std::span(corners_).subspan(offsets_[index], offsets_[index + 1] - offsets_[index]);
    }
    /// A point inside.
    Vec3 centre() const;

private:
    void add_face(std::span<const Vec3> polygon);
    void add_lid(const Plane& plane, double tolerance);

    std::vector<Vec3> corners_;
    std::vector<std::size_t> offsets_{0};
};

} // namespace polyvem::geometry_stage

#pragma once

#include "stages/domain/topology/sides.hpp"
#include "stages/numerics/bounding_box.hpp"

namespace polyvem::topology_stage {

/// The shape of a side without a twin.
struct Patch {
    SideId side;
    ElementId element;
    Vec3 normal; ///< Of unit length, outward; zero if there is no area.
    Vec3 inner;  ///< A point well inside.
    BoundingBox box;
    double area;
    double size;      ///< The diagonal of its box.
    double warp;      ///< The distance from flat.
    double thickness; ///< That of its cell, as seen from here.
    bool on_wall = false;
};

/// In the order of the sides.
Array<Patch> measure_unmatched_sides(const Mesh& mesh, const Twins& twins);

/// The loop without the points within straight edges.
void find_corners(const Mesh& mesh, Loop loop, std::vector<PointId>& corners);

/// One patch after another, as a place where points may lie.
class PatchShape {
public:
    void set(const Mesh& mesh, const Patch& patch);

    std::span<const Vec3> corners() const { return corners_; }
    Loop corner_points() const { return corner_points_; }

    /// Whether the point, seen along the normal, is inside and further than `margin` from the edges.
    bool covers(const Vec3& point, double margin = 0) const;

    /// Along the normal: above the bilinear surface of a quadrilateral, otherwise above the mean plane.
    double height_of(const Vec3& point) const;

private:
    Vec3 normal_{};
    Vec3 middle_{};
    std::vector<Vec3> corners_;
    std::vector<PointId> corner_points_;
};

} // namespace polyvem::topology_stage

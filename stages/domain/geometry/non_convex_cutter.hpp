#pragma once

#include "stages/domain/geometry/cell_fan.hpp"
#include "stages/domain/geometry/convex_piece.hpp"

namespace polyvem::geometry_stage {

/// Finds tetrahedra inside a cell whose first fan does not lie inside it. The fewer the better, so it tries a fan from
/// another vertex, then one from a point within, and then cuts the cell into convex pieces along its faces' planes.
/// Only the last two, which few cells need, allocate.
class NonConvexCutter {
public:
    /// False if the cell is tangled.
    bool cut(const Topology& topology, CellId cell, const CellFan& fan);

    std::span<const Tetrahedron> tetrahedra() const { return tetrahedra_; }
    /// Relative to the fan's origin.
    std::span<const Vec3> extra_points() const { return std::span(points_).subspan(vertex_count_); }

    /// Of the tetrahedra, about the fan's origin. They differ from the fan's as far as faces are not quite flat.
    Moments moments() const;

private:
    /// A part of a triangle of the surface.
    struct Fragment {
        Plane plane;
        std::vector<Vec3> polygon;
    };

    void triangulate_surface(const Topology& topology, CellId cell);
    bool fan_from(std::size_t apex);
    bool fan_from_a_vertex();
    bool fan_from_new_point(const Vec3& point);
    bool fan_from_kernel();
    bool cut_into_convex_pieces();
    void divide(const ConvexPiece& piece, std::vector<Fragment> fragments);
    void add_piece(const ConvexPiece& piece);
    std::vector<Fragment> whole_surface() const;
    double winding_number(const Vec3& point) const;
    double determinant(const Tetrahedron& corners) const;

    std::size_t vertex_count_ = 0;
    double negligible_ = 0; ///< A determinant.
    double tolerance_ = 0;  ///< A distance.
    std::vector<Vec3> points_;
    std::vector<std::array<Slot, 3>> surface_; ///< Turning outward.
    std::vector<Tetrahedron> tetrahedra_;

    std::vector<std::pair<int, Slot>> candidates_; ///< Minus the triangles that a vertex saves, and the vertex.
    std::vector<Vec3> polygon_;
    std::vector<std::array<int, 3>> triangles_;
};

} // namespace polyvem::geometry_stage

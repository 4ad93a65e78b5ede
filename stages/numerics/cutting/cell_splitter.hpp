#pragma once

#include "framework/support/function_ref.hpp"
#include "stages/numerics/cutting/caps.hpp"

#include <array>
#include <span>
#include <vector>

namespace polyvem::cutting {

/// The pieces into which a cell falls.
struct Division {
    struct Piece {
        Sign side;
        double volume;
        double area;
    };

    std::vector<Piece> pieces;
    std::vector<int> piece_of_face;
    Loops caps;                                    ///< The new faces. They point out of the negative side.
    std::vector<std::array<int, 2>> pieces_at_cap; ///< On the negative side, and on the positive.

    double volume() const;
};

/// Splits a polyhedron, convex or not, along the edges at which its faces change sides.
class CellSplitter {
public:
    /// For a face that lies on the surface, from its middle and its area vector: the side that is behind it, or 0.
    using SideBehind = FunctionRef<Sign(const Vec3&, const Vec3&)>;
    /// Given the edges of the faces, it may split the caps and add points for that. False if it finds them impossible.
    using ShapeCaps = FunctionRef<bool(const HalfEdges&, Loops&)>;

    /// The faces point outward, and none has corners of both signs. False unless all pieces are closed and have volume.
    bool split(const std::vector<Vec3>& points, std::span<const Sign> signs, const Loops& faces, SideBehind side_behind,
               CapMaker::NormalAt normal_of, ShapeCaps shape_caps, Division& division);

private:
    void side_with_neighbours();
    bool find_rim();
    bool collect_pieces(Division& division);
    bool measure_pieces(Division& division);
    int root_of(int node);

    std::span<const Vec3> points_;
    std::span<const Sign> signs_;
    const Loops* faces_ = nullptr;

    HalfEdges edges_;
    HalfEdges rim_;
    HalfEdges cap_edges_;
    CapMaker cap_maker_;
    std::vector<Sign> side_; ///< By face.
    std::vector<int> faces_on_surface_;
    std::vector<int> parent_; ///< By node: each face, and then each cap as its two pieces have it.
    std::vector<int> piece_of_root_;
    std::vector<int> apex_; ///< By piece: one of its points.
};

} // namespace polyvem::cutting

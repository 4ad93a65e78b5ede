#pragma once

#include "stages/domain/topology/sides.hpp"

#include <array>

namespace polyvem::topology_stage {

struct CellsOfSides {
    explicit CellsOfSides(const Mesh& mesh);

    Column<SideId, ElementId> element;
    Column<ElementId, Vec3> centre;
};

/// Chooses the triangles of a warped face. From the gravest fault down, it avoids: a diagonal that is already an edge
/// of one of the two cells, or that another of their faces could take (the cell would be pinched); a triangle that is
/// degenerate or folded over; one that faces the centre of its cell (the cell may be tangled); obtuse angles.
class FaceSplitter {
public:
    FaceSplitter(const Mesh& mesh, const Twins& twins, const CellsOfSides& cells)
        : mesh_(mesh), twins_(twins), cells_(cells) {}

    /// Positions in the side's points. They are valid until the next call.
    const std::vector<std::array<int, 3>>& split(SideId side);

private:
    /// The search is cubic in the number of points. A larger face is cut by its outline alone.
    static constexpr int most_points = 64;

    /// The cheapest way to cut off the points from i to j.
    struct Span {
        double cost;
        int apex;
    };

    void look_at_cells(SideId side);
    void price_shared_diagonals(SideId side, SideId view);
    double triangle_cost(int i, int j, int k) const;
    void collect(int first, int last);
    Span& span(int first, int last) { return spans_[first * polygon_.size() + last]; }

    const Mesh& mesh_;
    const Twins& twins_;
    const CellsOfSides& cells_;

    std::span<const Vec3> polygon_;
    Vec3 normal_{};
    Vec3 behind_{};   ///< The centre of the side's cell.
    Vec3 in_front_{}; ///< That of its twin's.
    bool has_twin_ = false;
    double lift_ = 0; ///< The cost of volume between the triangles and the first point; 0 unless a cell is thin.

    std::vector<Vec3> positions_;
    std::vector<Span> spans_;
    std::vector<std::array<int, 3>> triangles_;
};

} // namespace polyvem::topology_stage

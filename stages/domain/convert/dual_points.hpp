#pragma once

#include "stages/domain/convert/new_points.hpp"
#include "stages/domain/convert/sectors.hpp"

#include <optional>

namespace polyvem::conversion {

/// The points that the dual may use: the centres of the tetrahedra and of their faces, a point on each edge, and the
/// vertices. Far from barriers and from poor tetrahedra it needs only the first.
class DualPoints {
public:
    DualPoints(const Source& source, const Tetrahedra& tetrahedra, const Sectors& sectors);

    std::size_t size() const { return first_on_edge_ + edges_of_tetrahedron.size() * tetrahedra_.size(); }

    static PointId in(CellId cell) { return PointId(cell.value); }
    PointId on(FaceId face) const { return PointId(tetrahedra_.size() + face.index()); }
    PointId at(VertexId vertex) const { return PointId(first_vertex_ + vertex.index()); }
    PointId on_edge_of(const Fan& fan) const;

    Blend blend_of(PointId point) const;
    Vec3 place_of(PointId point) const {
        return point.index() < centres_.size() ? centres_[CellId(point.value)] : blend_of(point).place_in(topology_);
    }

    /// Whether the dual's edge between the tetrahedra of a face has to pass through the centre of the face.
    bool needs_centre(FaceId face) const { return needs_centre_[face]; }

    /// Whether the dual's face about the edge ends before this wedge, since the cells on its two sides change.
    bool breaks_before(const Fan& fan, std::size_t wedge) const;

    /// If it breaks at just two faces, and these lie in one plane: how far along the edge the line between their
    /// centres crosses it. The edge's point is then put there, where the finished mesh can do without it.
    std::optional<double> straight_crossing(const Fan& fan) const;

private:
    static constexpr std::array<std::array<int, 2>, 6> edges_of_tetrahedron{
        {{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 3}, {2, 3}}};

    Blend blend_in(CellId cell) const { return {4, tetrahedra_[cell].corners, {0.25, 0.25, 0.25, 0.25}}; }
    Blend blend_on_edge(std::size_t edge) const;
    bool is_between_sectors(FaceId face) const;
    bool is_missed_by_line_of_centres(FaceId face) const;

    const Topology& topology_;
    const Tetrahedra& tetrahedra_;
    const Sectors& sectors_;
    std::size_t first_vertex_;
    std::size_t first_on_edge_;
    Column<CellId, Vec3> centres_;
    Column<FaceId, bool> needs_centre_;
};

} // namespace polyvem::conversion

#include "framework/parallel/per_thread.hpp"
#include "framework/pipeline/stage.hpp"
#include "stages/domain/convert/coplanar.hpp"
#include "stages/domain/convert/dual_points.hpp"
#include "stages/domain/convert/polyhedra.hpp"
#include "stages/domain/convert/separator.hpp"
#include "stages/numerics/polygon.hpp"

#include <algorithm>
#include <bit>

// The dual has a cell for each vertex, and a face about each edge, through the centres of the tetrahedra round it.
// Where a face of the tetrahedra has to stay, each of its vertices gets the piece between itself and the centre.

namespace polyvem::conversion {
namespace {

/// Writes the faces that the cells of one vertex own, one vertex after another.
class DualFaces {
public:
    DualFaces(const Source& source, const Tetrahedra& tetrahedra, const Sectors& sectors, const DualPoints& points,
              std::span<std::uint8_t> walked)
        : source_(source), tetrahedra_(tetrahedra), sectors_(sectors), points_(points), walked_(walked) {}

    FaceList faces_of(IdRange<VertexId> vertices) {
        faces_.clear();
        for (const VertexId vertex : vertices) {
            // A walk round an edge would wait for each tetrahedron in turn.
            for (const std::uint32_t corner : sectors_.corners_at(vertex)) {
                __builtin_prefetch(&tetrahedra_[CellId(corner / 4)].corners);
                __builtin_prefetch(&tetrahedra_[CellId(corner / 4)].across.back());
            }
            add_faces_of(vertex);
        }
        return faces_; // A copy takes no more memory than it needs.
    }

private:
    void add_faces_of(VertexId vertex) {
        for (const std::uint32_t corner : sectors_.corners_at(vertex)) {
            const CellId cell(corner / 4);
            unsigned to_higher = 0;
            for (int slot = 0; slot < 4; ++slot) {
                to_higher |= (tetrahedra_[cell].corners[slot] > vertex ? 1U : 0U) << slot;
            }
            while (const unsigned left = to_higher & ~walked_[corner]) {
                fan_.walk(tetrahedra_, cell, vertex, tetrahedra_[cell].corners[std::countr_zero(left)]);
                for (const Fan::Wedge& wedge : fan_.wedges) {
                    walked_[4 * wedge.cell.index() + wedge.start_slot] |= 1 << wedge.end_slot;
                }
                add_faces_about_edge();
            }
        }
        if (sectors_.touches_barrier(vertex)) {
            pieces_.clear();
            for (const std::uint32_t corner : sectors_.corners_at(vertex)) {
                add_pieces_of_faces(CellId(corner / 4), vertex);
            }
            merger_.merge(
                pieces_, [&](PointId point) { return points_.place_of(point); }, faces_);
        }
    }

    void add_faces_about_edge() {
        const std::size_t count = fan_.wedges.size();
        const bool may_break = sectors_.touches_barrier(fan_.start) || sectors_.touches_barrier(fan_.end);
        std::size_t first = may_break ? 0 : count;
        while (first < count && !points_.breaks_before(fan_, first)) {
            ++first;
        }
        if (first == count) {
            for (const Fan::Wedge& wedge : fan_.wedges) {
                pass_through(wedge);
            }
            add_polygon(fan_.wedges[0], true, false);
            loop_.clear();
            return;
        }
        const bool is_straight = points_.straight_crossing(fan_).has_value();
        for (std::size_t step = first; step < first + count; ++step) {
            const Fan::Wedge& wedge = fan_.wedges[step % count];
            pass_through(wedge);
            if (points_.breaks_before(fan_, (step + 1) % count)) {
                loop_.insert(loop_.end(), {points_.on(wedge.exit), points_.on_edge_of(fan_)});
                add_polygon(wedge, false, is_straight);
                loop_.clear();
            }
        }
    }

    void pass_through(const Fan::Wedge& wedge) {
        if (points_.needs_centre(wedge.entry)) {
            loop_.push_back(points_.on(wedge.entry));
        }
        loop_.push_back(DualPoints::in(wedge.cell));
    }

    /// The loop either rings the edge or ends with the edge's point, which may lie straight between its neighbours.
    void add_polygon(const Fan::Wedge& wedge, bool is_ring, bool is_straight) {
        const FaceRole role{sectors_.at(wedge.cell, wedge.start_slot), sectors_.at(wedge.cell, wedge.end_slot)};
        places_.clear();
        for (const PointId point : std::span(loop_).first(loop_.size() - (is_straight ? 1 : 0))) {
            places_.push_back(points_.place_of(point));
        }
        const Topology& topology = source_.topology;
        const Vec3 area = area_vector(places_);
        const auto triangles =
            separator_.triangles_of(places_, area, topology.position[fan_.start], topology.position[fan_.end]);
        if (triangles.empty()) {
            // Triangles that meet on the edge always lie between its ends.
            const PointId hub = points_.on_edge_of(fan_);
            for (std::size_t item = 0; item < loop_.size() - (is_ring ? 0 : 2); ++item) {
                faces_.add({hub, loop_[item], loop_[(item + 1) % loop_.size()]}, role);
            }
            return;
        }
        if (lie_in_plane(places_, places_[0], area / norm(area))) {
            faces_.corners.insert(faces_.corners.end(), loop_.begin(), loop_.end());
            faces_.end_face(role);
            return;
        }
        for (const Separator::Triangle& triangle : triangles) {
            for (const int item : triangle) {
                faces_.corners.push_back(loop_[item]);
            }
            if (is_straight && &triangle == triangles.data()) {
                faces_.corners.push_back(loop_.back());
            }
            faces_.end_face(role);
        }
    }

    /// At one corner of a tetrahedron, for the faces behind which the sector does not go on.
    void add_pieces_of_faces(CellId cell, VertexId vertex) {
        const Topology& topology = source_.topology;
        const auto sector_in = [&](CellId some) {
            return some == CellId::none() ? ElementId::none() : sectors_.at(some, tetrahedra_[some].slot_of(vertex));
        };
        const auto point_towards = [&](VertexId other) {
            fan_.walk(tetrahedra_, cell, vertex, other);
            return points_.on_edge_of(fan_);
        };
        for (int slot = 0; slot < 4; ++slot) {
            const FaceId face = tetrahedra_[cell].faces[slot];
            if (tetrahedra_[cell].corners[slot] == vertex || !points_.needs_centre(face)) {
                continue;
            }
            // The lower cell owns a piece, so that all between two cells face the same way.
            const FaceRole role{sector_in(cell), sector_in(tetrahedra_[cell].across[slot]),
                                source_.face_labels.set_of[face.index()]};
            if (role.owner < role.neighbour) {
                const std::span<const VertexId> corners = topology.face_to_vertices[face];
                const auto here = std::ranges::find(corners, vertex) - corners.begin();
                const int turn = topology.owner[face] == cell ? 1 : 2;
                pieces_.add({points_.at(vertex), point_towards(corners[(here + turn) % 3]), points_.on(face),
                             point_towards(corners[(here + 3 - turn) % 3])},
                            role);
            }
        }
    }

    const Source& source_;
    const Tetrahedra& tetrahedra_;
    const Sectors& sectors_;
    const DualPoints& points_;
    std::span<std::uint8_t> walked_; ///< For each corner of a tetrahedron, a bit for each edge from it that is done.

    FaceList faces_;
    Fan fan_;
    std::vector<PointId> loop_;
    std::vector<Vec3> places_;
    Separator separator_;
    FaceList pieces_;
    CoplanarMerger merger_;
};

Polyhedra dual_of(const Source& source) {
    const Tetrahedra tetrahedra = tetrahedra_of(source);
    const Sectors sectors(source, tetrahedra);
    const DualPoints points(source, tetrahedra, sectors);
    const IdRange<VertexId> vertices = source.topology.vertices();
    Polyhedra polyhedra{std::vector<FaceList>(block_count(vertices.size(), default_block)),
                        sectors.tetrahedra_of_each()};
    Array<std::uint8_t> walked(4 * tetrahedra.size(), 0);
    PerThread<DualFaces> writers([&] { return DualFaces(source, tetrahedra, sectors, points, walked); });
    for_each_block(vertices, [&](IdRange<VertexId> block) {
        polyhedra.faces[block.first() / default_block] = writers.local().faces_of(block);
    });
    polyhedra.points =
        settle_points(source, polyhedra.faces, points.size(), [&](PointId point) { return points.blend_of(point); });
    return polyhedra;
}

struct DualConversion {
    void operator()(const Mesh& given, reshaping::Converted& result) const {
        reshaping::reshape(given, nullptr, "mesh.convert", result, [](const Topology& topology, const Labels& labels) {
            const Source source(topology, labels);
            return draft_of(source, dual_of(source));
        });
    }
};

} // namespace

POLYVEM_STAGE("convert", "dual", DualConversion, "A polyhedron round each vertex of a tetrahedral mesh");

} // namespace polyvem::conversion

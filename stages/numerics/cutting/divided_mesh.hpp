#pragma once

#include "stages/numerics/cutting/cell_splitter.hpp"
#include "stages/numerics/cutting/materials.hpp"
#include "stages/numerics/reshaping/reshape.hpp"

#include <array>
#include <cstdint>
#include <span>
#include <vector>

namespace polyvem::cutting {

/// A face as a cell has it.
struct FaceUse {
    FaceId face;
    bool reversed; ///< Its normal points into the cell.
};

/// A value for each entity of a topology, and for each that is added later.
template <class EntityId, class T>
class Extended {
public:
    Extended(std::size_t count, const T& value) : first_(count, value) {}
    explicit Extended(std::size_t count) : first_(count) {}

    T& operator[](EntityId id) { return id.index() < first_.size() ? first_[id] : later_[id.index() - first_.size()]; }
    const T& operator[](EntityId id) const { return const_cast<Extended&>(*this)[id]; }
    void push_back(const T& value) { later_.push_back(value); }
    std::size_t size() const { return first_.size() + later_.size(); }

private:
    Column<EntityId, T> first_;
    std::vector<T> later_;
};

/// A cell on its own, with faces that point outward.
struct LooseCell {
    std::vector<VertexId> vertices;
    std::vector<Vec3> points;  ///< Beside `vertices`.
    Loops faces;               ///< Of positions in `vertices`.
    std::vector<FaceUse> uses; ///< Beside `faces`.
    std::vector<VertexId> scratch;
};

/// A topology whose edges, faces and cells are being split. What was split keeps its id and lists its pieces, so all
/// that shares it sees them, and a change costs nothing for the rest of the mesh. New ids follow those of the topology.
/// Threads may read at the same time, while none writes.
class DividedMesh {
public:
    DividedMesh(const Topology& topology, const Labels& labels, const Materials& materials = {});

    const Topology& topology() const { return topology_; }
    const Labels& labels() const { return labels_; }
    IdRange<VertexId> vertices() const { return IdRange<VertexId>(vertices_.size()); }
    IdRange<FaceId> faces() const { return IdRange<FaceId>(faces_.size()); }
    IdRange<CellId> cells() const { return IdRange<CellId>(cells_.size()); }

    const Vec3& position(VertexId vertex) const { return vertices_[vertex].position; }
    bool is_whole(FaceId face) const { return faces_[face].pieces.first == none; }
    /// False also for one that was removed.
    bool is_whole(CellId cell) const { return cells_[cell].first == none; }

    /// Whether it is a cell of the topology, and none of its edges or faces was split.
    bool is_untouched(CellId cell) const;

    /// The face of the topology that this is a part of; none for a cap.
    FaceId source_of(FaceId face) const;
    CellId source_of(CellId cell) const;
    /// The cell behind the face, and the one in front or none.
    const std::array<CellId, 2>& cells_at(FaceId face) const { return faces_[face].cells; }
    /// 0 unless the face has to stay in place: on the boundary, with a label, or between regions or materials. Faces
    /// with the same labels have the same kind.
    std::uint32_t kind_of(FaceId face) const { return faces_[face].kind; }

    /// Calls `visit(vertex)` for the corners of a face, with those that were put into its edges.
    template <class Visit>
    void for_each_corner(FaceId face, const Visit& visit) const {
        const std::span<const VertexId> loop = corners_of(face);
        for (std::size_t i = 0; i < loop.size(); ++i) {
            const VertexId next = loop[i + 1 < loop.size() ? i + 1 : 0];
            visit(loop[i]);
            if (first_split_[std::min(loop[i], next)] != none) {
                visit_between(loop[i], next, visit);
            }
        }
    }

    /// Calls `visit(use)` for the whole faces that make up a face.
    template <class Visit>
    void for_each_piece(FaceUse use, const Visit& visit) const {
        const Run pieces = faces_[use.face].pieces;
        if (pieces.first == none) {
            visit(use);
        }
        for (std::uint32_t i = 0; i < pieces.count; ++i) {
            for_each_piece({FaceId(pieces.first + i), use.reversed}, visit);
        }
    }

    /// Calls `visit(use)` for the whole faces of a cell.
    template <class Visit>
    void for_each_face(CellId cell, const Visit& visit) const {
        if (cell.index() < topology_.cells().size()) {
            const std::span<const FaceId> own = topology_.cell_to_faces[cell];
            for (std::size_t i = 0; i < own.size(); ++i) {
                for_each_piece({own[i], topology_.outward[cell][i] < 0}, visit);
            }
            return;
        }
        const Run own = added_cells_[cell.index() - topology_.cells().size()].items;
        for (std::uint32_t i = 0; i < own.count; ++i) {
            for_each_piece(uses_[own.first + i], visit);
        }
    }

    /// Calls `visit(piece)` for the whole cells that make up a cell.
    template <class Visit>
    void for_each_piece(CellId cell, const Visit& visit) const {
        if (is_whole(cell)) {
            visit(cell);
        }
        for (std::uint32_t i = 0; i < cells_[cell].count; ++i) {
            for_each_piece(CellId(cells_[cell].first + i), visit);
        }
    }

    /// Adds the corners of a face, counter-clockwise as seen from outside the cell.
    void append_corners(FaceUse use, std::vector<VertexId>& corners) const;
    void read(CellId cell, LooseCell& loose) const;
    /// Where a vertex has its data from, among those of the topology.
    void append_shares(VertexId vertex, double weight, std::vector<reshaping::Share>& shares) const;
    /// A vertex of the topology that is near this one.
    VertexId anchor_of(VertexId vertex) const { return vertices_[vertex].anchor; }

    /// The vertex keeps its data.
    void move(VertexId vertex, const Vec3& to) { vertices_[vertex].position = to; }
    /// Moves a vertex of the topology a share of the way to where another was at first, and takes its data from there.
    void slide(VertexId vertex, VertexId towards, double share);
    struct Weighted {
        VertexId vertex;
        double weight;
    };
    /// It has its data from `parts`.
    VertexId add_vertex(const Vec3& position, std::span<const Weighted> parts);
    VertexId split_edge(VertexId from, VertexId to, double share);
    /// `pieces` have positions in `corners`, and turn as `use` does. Returns the first; the others follow it.
    FaceId split_face(FaceUse use, std::span<const VertexId> corners, const Loops& pieces, int first, int last);
    /// `uses` are the faces that were divided, and caps have positions in `corners`. Returns the first piece.
    CellId split_cell(CellId cell, std::span<const FaceUse> uses, std::span<const VertexId> corners,
                      const Division& division);
    /// Makes one cell of two, with these faces. It counts as a piece of the first.
    CellId merge_cells(CellId cell, CellId other, std::span<const FaceUse> uses);
    /// Threads may remove different cells at the same time.
    void remove(CellId cell) { cells_[cell] = {0, 0}; }

private:
    static constexpr std::uint32_t none = 0xffffffff;

    struct Run {
        std::uint32_t first = none;
        std::uint32_t count = 0;
    };
    struct VertexState {
        Vec3 position;
        Run shares; ///< In `shares_`; none if it has its own data.
        VertexId anchor;
    };
    struct EdgeSplit {
        VertexId other;
        VertexId middle;
        std::uint32_t next;
    };
    struct FaceState {
        Run pieces;
        std::array<CellId, 2> cells;
        std::uint32_t kind;
    };
    template <class EntityId>
    struct Added {
        Run items; ///< In `corners_` or in `uses_`.
        EntityId source;
    };

    std::span<const VertexId> corners_of(FaceId face) const {
        if (face.index() < topology_.faces().size()) {
            return topology_.face_to_vertices[face];
        }
        const Run own = added_faces_[face.index() - topology_.faces().size()].items;
        return {corners_.data() + own.first, own.count};
    }

    template <class Visit>
    void visit_between(VertexId from, VertexId to, const Visit& visit) const {
        std::uint32_t split = first_split_[std::min(from, to)];
        while (split != none && splits_[split].other != std::max(from, to)) {
            split = splits_[split].next;
        }
        if (split != none) {
            visit_between(from, splits_[split].middle, visit);
            visit(splits_[split].middle);
            visit_between(splits_[split].middle, to, visit);
        }
    }

    Run store_shares();
    FaceId add_face(std::span<const VertexId> corners, Loop loop, bool reversed, FaceId source, const FaceState& state);
    /// Its faces are those in `uses_` from `first_use` on.
    CellId add_cell(std::size_t first_use, CellId source);

    const Topology& topology_;
    const Labels& labels_;
    Extended<VertexId, VertexState> vertices_;
    Extended<VertexId, std::uint32_t> first_split_; ///< In `splits_`, of the edges to higher vertices.
    Extended<FaceId, FaceState> faces_;
    Extended<CellId, Run> cells_; ///< Their pieces.
    Column<CellId, bool> has_split_face_;
    std::vector<EdgeSplit> splits_;
    std::vector<Added<FaceId>> added_faces_;
    std::vector<Added<CellId>> added_cells_;
    std::vector<VertexId> corners_;
    std::vector<FaceUse> uses_;
    std::vector<reshaping::Share> shares_;
    std::vector<reshaping::Share> new_shares_;
};

} // namespace polyvem::cutting

#include "stages/numerics/cutting/divided_mesh.hpp"

#include "stages/numerics/label_sets.hpp"
#include "stages/numerics/reshaping/origins.hpp"

#include <algorithm>

namespace polyvem::cutting {

DividedMesh::DividedMesh(const Topology& topology, const Labels& labels, const Materials& materials)
    : topology_(topology),
      labels_(labels),
      vertices_(topology.vertices().size()),
      first_split_(topology.vertices().size(), none),
      faces_(topology.faces().size()),
      cells_(topology.cells().size(), Run{}),
      has_split_face_(topology.cells().size(), false) {
    for_each(topology.vertices(), [&](VertexId vertex) {
        vertices_[vertex] = {topology.position[vertex], Run{}, vertex};
    });
    const Array<std::uint32_t> regions = labelling::sets_of_cells(topology, labels).set_of;
    const Array<std::uint32_t> on_face = labelling::sets_of_faces(topology, labels).set_of;
    for_each(topology.faces(), [&](FaceId face) {
        const CellId owner = topology.owner[face];
        const CellId neighbour = topology.neighbour[face];
        const bool is_border = neighbour == CellId::none() || regions[owner.index()] != regions[neighbour.index()] ||
                               (!materials.empty() && materials[owner] != materials[neighbour]);
        faces_[face] = {Run{}, {owner, neighbour}, 2 * on_face[face.index()] + (is_border ? 1 : 0)};
    });
}

bool DividedMesh::is_untouched(CellId cell) const {
    return cell.index() < topology_.cells().size() && !has_split_face_[cell] &&
           std::ranges::all_of(topology_.cell_to_vertices[cell],
                               [&](VertexId vertex) { return first_split_[vertex] == none; });
}

FaceId DividedMesh::source_of(FaceId face) const {
    const std::size_t count = topology_.faces().size();
    return face.index() < count ? face : added_faces_[face.index() - count].source;
}

CellId DividedMesh::source_of(CellId cell) const {
    const std::size_t count = topology_.cells().size();
    return cell.index() < count ? cell : added_cells_[cell.index() - count].source;
}

void DividedMesh::append_corners(FaceUse use, std::vector<VertexId>& corners) const {
    const auto first = std::ssize(corners);
    for_each_corner(use.face, [&](VertexId vertex) { corners.push_back(vertex); });
    if (use.reversed) {
        std::reverse(corners.begin() + first, corners.end());
    }
}

void DividedMesh::read(CellId cell, LooseCell& loose) const {
    loose.uses.clear();
    loose.faces.clear();
    loose.scratch.clear();
    for_each_face(cell, [&](FaceUse use) {
        loose.uses.push_back(use);
        append_corners(use, loose.scratch);
        loose.faces.ends.push_back(static_cast<int>(loose.scratch.size()));
    });

    constexpr std::size_t most_corners_to_scan = 256;
    const bool is_large = loose.scratch.size() > most_corners_to_scan;
    std::vector<VertexId>& vertices = loose.vertices;
    vertices.clear();
    if (is_large) {
        vertices = loose.scratch;
        std::ranges::sort(vertices);
        vertices.erase(std::unique(vertices.begin(), vertices.end()), vertices.end());
    }
    for (const VertexId vertex : loose.scratch) {
        const auto found = is_large ? std::ranges::lower_bound(vertices, vertex) : std::ranges::find(vertices, vertex);
        loose.faces.corners.push_back(static_cast<int>(found - vertices.begin()));
        if (found == vertices.end()) {
            vertices.push_back(vertex);
        }
    }
    loose.points.resize(vertices.size());
    std::ranges::transform(vertices, loose.points.begin(), [&](VertexId vertex) { return position(vertex); });
}

void DividedMesh::append_shares(VertexId vertex, double weight, std::vector<reshaping::Share>& shares) const {
    const Run own = vertices_[vertex].shares;
    if (own.first == none) {
        shares.push_back({vertex.value, weight});
    }
    for (std::uint32_t i = 0; i < own.count; ++i) {
        shares.push_back({shares_[own.first + i].row, weight * shares_[own.first + i].weight});
    }
}

DividedMesh::Run DividedMesh::store_shares() {
    reshaping::merge_shares(new_shares_);
    const Run run{static_cast<std::uint32_t>(shares_.size()), static_cast<std::uint32_t>(new_shares_.size())};
    shares_.insert(shares_.end(), new_shares_.begin(), new_shares_.end());
    return run;
}

void DividedMesh::slide(VertexId vertex, VertexId towards, double share) {
    const Vec3 start = topology_.position[vertex];
    move(vertex, start + share * (topology_.position[towards] - start));
    new_shares_ = {{vertex.value, 1 - share}, {towards.value, share}};
    vertices_[vertex].shares = store_shares();
}

VertexId DividedMesh::add_vertex(const Vec3& position, std::span<const Weighted> parts) {
    new_shares_.clear();
    VertexId anchor = VertexId::none();
    for (const Weighted& part : parts) {
        append_shares(part.vertex, part.weight, new_shares_);
        anchor = std::min(anchor, anchor_of(part.vertex));
    }
    vertices_.push_back({position, store_shares(), anchor});
    first_split_.push_back(none);
    return VertexId(vertices_.size() - 1);
}

VertexId DividedMesh::split_edge(VertexId from, VertexId to, double share) {
    const VertexId middle = add_vertex(position(from) + share * (position(to) - position(from)),
                                       std::array<Weighted, 2>{{{from, 1 - share}, {to, share}}});
    std::uint32_t& first = first_split_[std::min(from, to)];
    splits_.push_back({std::max(from, to), middle, first});
    first = static_cast<std::uint32_t>(splits_.size()) - 1;
    return middle;
}

FaceId DividedMesh::add_face(std::span<const VertexId> corners, Loop loop, bool reversed, FaceId source,
                             const FaceState& state) {
    added_faces_.push_back(
        {{static_cast<std::uint32_t>(corners_.size()), static_cast<std::uint32_t>(loop.size())}, source});
    for (std::size_t i = 0; i < loop.size(); ++i) {
        corners_.push_back(corners[loop[reversed ? loop.size() - 1 - i : i]]);
    }
    faces_.push_back(state);
    return FaceId(faces_.size() - 1);
}

FaceId DividedMesh::split_face(FaceUse use, std::span<const VertexId> corners, const Loops& pieces, int first,
                               int last) {
    const FaceId first_piece(faces_.size());
    const FaceState state = faces_[use.face];
    for (int piece = first; piece < last; ++piece) {
        add_face(corners, pieces[piece], use.reversed, source_of(use.face), state);
    }
    for (const CellId cell : state.cells) {
        if (cell.index() < has_split_face_.size()) {
            has_split_face_[cell] = true;
        }
    }
    faces_[use.face].pieces = {first_piece.value, static_cast<std::uint32_t>(last - first)};
    return first_piece;
}

CellId DividedMesh::add_cell(std::size_t first_use, CellId source) {
    const CellId cell(cells_.size());
    cells_.push_back({});
    added_cells_.push_back(
        {{static_cast<std::uint32_t>(first_use), static_cast<std::uint32_t>(uses_.size() - first_use)}, source});
    for (const FaceUse& use : std::span(uses_).subspan(first_use)) {
        faces_[use.face].cells[use.reversed ? 1 : 0] = cell;
    }
    return cell;
}

CellId DividedMesh::split_cell(CellId cell, std::span<const FaceUse> uses, std::span<const VertexId> corners,
                               const Division& division) {
    const std::size_t first_cap = faces_.size();
    for (int cap = 0; cap < division.caps.size(); ++cap) {
        add_face(corners, division.caps[cap], false, FaceId::none(), {Run{}, {cell, cell}, 0});
    }
    const CellId first_piece(cells_.size());
    for (int piece = 0; piece < std::ssize(division.pieces); ++piece) {
        const std::size_t first_use = uses_.size();
        for (std::size_t face = 0; face < uses.size(); ++face) {
            if (division.piece_of_face[face] == piece) {
                uses_.push_back(uses[face]);
            }
        }
        const bool is_positive = division.pieces[piece].side > 0;
        for (int cap = 0; cap < division.caps.size(); ++cap) {
            if (division.pieces_at_cap[cap][is_positive ? 1 : 0] == piece) {
                uses_.push_back({FaceId(first_cap + cap), is_positive});
            }
        }
        add_cell(first_use, source_of(cell));
    }
    cells_[cell] = {first_piece.value, static_cast<std::uint32_t>(division.pieces.size())};
    return first_piece;
}

CellId DividedMesh::merge_cells(CellId cell, CellId other, std::span<const FaceUse> uses) {
    uses_.insert(uses_.end(), uses.begin(), uses.end());
    const CellId merged = add_cell(uses_.size() - uses.size(), source_of(cell));
    cells_[cell] = {merged.value, 1};
    remove(other);
    return merged;
}

} // namespace polyvem::cutting

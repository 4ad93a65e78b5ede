#include "stages/numerics/cutting/cell_splitter.hpp"

#include "stages/numerics/cutting/polygon_splitter.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace polyvem::cutting {
namespace {

bool touches_itself(Loop loop) {
    for (auto corner = loop.begin(); corner != loop.end(); ++corner) {
        if (std::find(loop.begin(), corner, *corner) != corner) {
            return true;
        }
    }
    return false;
}

/// A face may not touch itself.
void split_those_that_touch(std::span<const Vec3> points, Loops& caps) {
    for (int cap = 0; cap < caps.size(); ++cap) {
        if (touches_itself(caps[cap])) {
            const Loops whole = std::exchange(caps, {});
            for (int each = 0; each < whole.size(); ++each) {
                touches_itself(whole[each]) ? add_triangles(points, whole[each], caps) : caps.add(whole[each]);
            }
            return;
        }
    }
}

} // namespace

double Division::volume() const {
    double sum = 0;
    for (const Piece& piece : pieces) {
        sum += piece.volume;
    }
    return sum;
}

bool CellSplitter::split(const std::vector<Vec3>& points, std::span<const Sign> signs, const Loops& faces,
                         SideBehind side_behind, CapMaker::NormalAt normal_of, ShapeCaps shape_caps,
                         Division& division) {
    points_ = points;
    signs_ = signs;
    faces_ = &faces;
    edges_.reset(points.size(), faces);
    side_.resize(faces.size());
    faces_on_surface_.clear();
    for (int face = 0; face < faces.size(); ++face) {
        const Loop loop = faces[face];
        const auto off = std::ranges::find_if(loop, [&](int corner) { return signs[corner] != 0; });
        side_[face] = off != loop.end() ? signs[*off] : side_behind(middle_of(points, loop), area_of(points, loop));
        if (off == loop.end()) {
            faces_on_surface_.push_back(face);
        }
    }
    const auto try_sides = [&] {
        points_ = points;
        side_with_neighbours();
        if (!find_rim() || !cap_maker_.make(points, rim_, normal_of, division.caps) ||
            !shape_caps(edges_, division.caps)) {
            return false;
        }
        points_ = points;
        split_those_that_touch(points, division.caps);
        return collect_pieces(division) && measure_pieces(division);
    };
    if (try_sides()) {
        return true;
    }
    // A curved surface may pass through all corners of a face and yet leave nothing behind it.
    for (const int face : faces_on_surface_) {
        side_[face] = 0;
    }
    return !faces_on_surface_.empty() && try_sides();
}

/// A face that has no side yet takes that which lies along most of its outline.
void CellSplitter::side_with_neighbours() {
    for (bool changed = true; changed;) {
        changed = false;
        for (const int face : faces_on_surface_) {
            if (side_[face] != 0) {
                continue;
            }
            double vote = 0;
            bool has_voters = false;
            for_each_edge((*faces_)[face], [&](int from, int to) {
                if (const int other = edges_.loop_with(to, from); other >= 0 && side_[other] != 0) {
                    vote += side_[other] * norm(points_[to] - points_[from]);
                    has_voters = true;
                }
            });
            if (has_voters) {
                side_[face] = vote < 0 ? -1 : 1;
                changed = true;
            }
        }
    }
}

bool CellSplitter::find_rim() {
    rim_.reset(points_.size());
    for (const HalfEdges::Edge& edge : edges_.all()) {
        if (signs_[edge.from] != 0 || signs_[edge.to] != 0) {
            continue;
        }
        const int other = edges_.loop_with(edge.to, edge.from);
        if (other < 0 || side_[edge.loop] == 0) {
            return false;
        }
        // The bottom of a notch that reaches down to the surface parts the cap, and the piece on the notch's side.
        const auto is_notch = [&] {
            const Vec3 hinge =
                cross(unit(area_of(points_, (*faces_)[edge.loop])), unit(area_of(points_, (*faces_)[other])));
            return dot(hinge, unit(points_[edge.to] - points_[edge.from])) < -1e-6;
        };
        if (side_[edge.loop] == side_[other] ? is_notch() : side_[edge.loop] > 0) {
            rim_.add(edge.from, edge.to, 0);
        }
    }
    return true;
}

int CellSplitter::root_of(int node) {
    while (parent_[node] != node) {
        node = parent_[node] = parent_[parent_[node]];
    }
    return node;
}

bool CellSplitter::collect_pieces(Division& division) {
    const int faces = faces_->size();
    const auto node_of_cap = [&](int cap, int side) { return faces + 2 * cap + (side > 0 ? 1 : 0); };
    const auto join = [&](int one, int other) { parent_[root_of(one)] = root_of(other); };
    parent_.resize(faces + 2 * division.caps.size());
    std::iota(parent_.begin(), parent_.end(), 0);
    cap_edges_.reset(points_.size(), division.caps);

    for (const HalfEdges::Edge& edge : edges_.all()) {
        const Sign side = side_[edge.loop];
        const int cap = side > 0 ? cap_edges_.loop_with(edge.from, edge.to) : cap_edges_.loop_with(edge.to, edge.from);
        const int other = cap >= 0 ? node_of_cap(cap, side) : edges_.loop_with(edge.to, edge.from);
        if (other < 0 || (cap < 0 && side_[other] != side)) {
            return false;
        }
        join(edge.loop, other);
    }
    for (const HalfEdges::Edge& edge : cap_edges_.all()) {
        const int other = cap_edges_.loop_with(edge.to, edge.from);
        for (const int side : {-1, 1}) {
            const int face = side > 0 ? edges_.loop_with(edge.from, edge.to) : edges_.loop_with(edge.to, edge.from);
            if (face >= 0 && side_[face] == side) {
                continue;
            }
            if (other < 0) {
                return false;
            }
            join(node_of_cap(edge.loop, side), node_of_cap(other, side));
        }
    }

    division.pieces.clear();
    piece_of_root_.assign(parent_.size(), -1);
    const auto piece_of = [&](int node, Sign side) {
        int& piece = piece_of_root_[root_of(node)];
        if (piece < 0) {
            piece = static_cast<int>(division.pieces.size());
            division.pieces.push_back({side, 0, 0});
        }
        return piece;
    };
    division.piece_of_face.resize(faces);
    for (int face = 0; face < faces; ++face) {
        division.piece_of_face[face] = piece_of(face, side_[face]);
    }
    division.pieces_at_cap.resize(division.caps.size());
    for (int cap = 0; cap < division.caps.size(); ++cap) {
        division.pieces_at_cap[cap] = {piece_of(node_of_cap(cap, -1), -1), piece_of(node_of_cap(cap, 1), 1)};
    }
    return true;
}

bool CellSplitter::measure_pieces(Division& division) {
    apex_.assign(division.pieces.size(), -1);
    const auto add = [&](Loop loop, int piece, double direction) {
        apex_[piece] = apex_[piece] < 0 ? loop[0] : apex_[piece];
        const Vec3 area = area_of(points_, loop);
        division.pieces[piece].volume += direction / 3 * dot(area, middle_of(points_, loop) - points_[apex_[piece]]);
        division.pieces[piece].area += norm(area);
    };
    for (int face = 0; face < faces_->size(); ++face) {
        add((*faces_)[face], division.piece_of_face[face], 1);
    }
    for (int cap = 0; cap < division.caps.size(); ++cap) {
        add(division.caps[cap], division.pieces_at_cap[cap][0], 1);
        add(division.caps[cap], division.pieces_at_cap[cap][1], -1);
    }
    return std::ranges::all_of(division.pieces, [](const Division::Piece& piece) {
        return piece.volume > 1e-10 * piece.area * std::sqrt(piece.area);
    });
}

} // namespace polyvem::cutting
